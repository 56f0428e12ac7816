import multiprocessing
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest

# A job that is not stopped would take this long.
AN_HOUR = 3600


class Enough(Exception):
    pass


def test_progress_comes_on_the_callers_thread_and_ends_at_one(room):
    calls = []
    room.build().render(time=0.3, progress=lambda *own: calls.append((*own, threading.current_thread())))
    assert calls[-1][:2] == ("render", 1) and len(calls) > 1
    assert all(0 <= fraction <= 1 and thread is threading.current_thread() for _, fraction, thread in calls)


def test_previews_change_nothing(room):
    scene, previews = room.build(), []
    watched = scene.render(size=(160, 120), quality="best", preview=previews.append)
    assert np.array_equal(watched, scene.render(size=(160, 120), quality="best"))
    assert previews and np.mean(previews[0]) == pytest.approx(np.mean(watched), rel=0.1)


def test_other_threads_run_meanwhile_and_a_callback_can_stop_a_job(room):
    started, answered = threading.Event(), threading.Event()

    def progress(*_):
        if answered.is_set():
            raise Enough
        started.set()

    threading.Thread(target=lambda: started.wait() and answered.set()).start()
    with pytest.raises(Enough):
        room.build().render(time=AN_HOUR, progress=progress)


@pytest.mark.parametrize("job", ["render(size=(64, 48),", "measure(relume.Grid(0.8), tolerance=1e-5,"])
def test_ctrl_c_raises_and_the_scene_can_be_used_again(files, job):
    script = f"""
import relume, signal
signal.signal(signal.SIGINT, signal.default_int_handler)
scene = relume.load({str(files / "design.toml")!r})
try:
    scene.{job} time={AN_HOUR}, progress=lambda *_: print(flush=True))
except KeyboardInterrupt:
    print(scene.render(size=(4, 3), samples=1).size)
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, text=True) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=120)[0].strip() == "(4, 3)" and process.returncode == 0


def test_ctrl_c_has_the_command_save_its_picture(files, tmp_path):
    command = [
        sys.executable,
        "-m",
        "relume",
        "render",
        files / "design.toml",
        "--size",
        "32x24",
        "--spp",
        "1000000",
        "--method",
        "path",
    ]
    with subprocess.Popen([*command, "-o", "out.png"], cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        next(line for line in process.stderr if line.startswith("render"))
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.communicate(timeout=120)[1] and process.returncode == 130
    assert (tmp_path / "out.partial.png").exists()


def test_a_forked_process_can_render(room):
    scene = room.build()
    first = np.asarray(scene.render(samples=2))
    context = multiprocessing.get_context("fork")
    results = context.Queue()
    context.Process(target=lambda: results.put(np.asarray(scene.render(samples=2))), daemon=True).start()
    assert np.array_equal(results.get(timeout=120), first)
