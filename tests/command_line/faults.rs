//! A full disk, a closed pipe, too little memory and signals.
#![cfg(unix)]

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use crate::desk::{Desk, Outcome, SMALL, shipped};

fn send(signal: &str, child: &Child) {
    assert!(
        Command::new("sh")
            .args(["-c", &format!("kill -{signal} {}", child.id())])
            .status()
            .unwrap()
            .success()
    );
}

const SIGNALS: [(&str, i32); 2] = [("INT", 130), ("TERM", 143)];

#[test]
fn a_signal_saves_the_picture_so_far_beside_a_finished_one() {
    // `timeout` sends two at once.
    for ((signal, status), count) in SIGNALS.into_iter().zip([1, 2]) {
        let desk = Desk::new();
        fs::write(desk.path("a.png"), "finished").unwrap();
        let mut command = desk.command(&["render", &shipped("cornell-box.toml")]);
        command.args("--method path --size 32x32 --time 10m --threads 1 -o a.png".split(' '));
        let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
        assert!(lines.any(|line| line.starts_with("render: ") && line.ends_with("s left")));
        (0..count).for_each(|_| send(signal, &child));
        assert!(lines.any(|line| line == "interrupted: wrote a.partial.png"));
        assert_eq!(child.wait().unwrap().code(), Some(status));
        assert_eq!(desk.files(), ["a.checkpoint.exr", "a.partial.png", "a.png"]);
        assert_eq!(desk.read("a.png"), b"finished");
        assert!(image::open(desk.path("a.partial.png")).unwrap().into_luma8()[(16, 12)][0] > 50);
    }
}

#[test]
fn one_signal_ends_a_wait_for_input() {
    for (signal, status) in SIGNALS {
        let desk = Desk::new();
        let mut command = desk.command(&["measure", &shipped("cornell-box.toml"), "--points", "-"]);
        let mut child = command.stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let _kept_open = child.stdin.take();
        let mut lines = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
        assert!(lines.any(|line| line.starts_with("load: ")));
        send(signal, &child);
        assert_eq!(lines.next().unwrap(), "error: interrupted before there was anything to save");
        assert_eq!(child.wait().unwrap().code(), Some(status));
    }
}

fn closed_pipe() -> std::io::PipeWriter {
    std::io::pipe().unwrap().1
}

#[test]
fn results_that_cannot_be_printed_are_an_error() {
    let (desk, scene) = (Desk::new(), shipped("cornell-box.toml"));
    for arguments in [&["check", &scene][..], &["schema"], &["viewfactors", &scene, "--tolerance", "0.1"]] {
        Outcome::of(desk.command(arguments).stdout(closed_pipe())).expect(1, "its reader closed the pipe");
        if let Ok(full) = fs::File::options().write(true).open("/dev/full") {
            Outcome::of(desk.command(arguments).stdout(full)).expect(1, "standard output: No space left");
        }
    }
}

#[test]
fn a_closed_pipe_for_progress_loses_no_picture() {
    let desk = Desk::new();
    let mut command = desk.command(&["render", &shipped("cornell-box.toml")]);
    Outcome::of(command.args(SMALL).stderr(closed_pipe())).expect(0, "");
    assert_eq!(image::open(desk.path("cornell-box.png")).unwrap().width(), 32);
}

/// A limit on the size of files makes a write fail half-way, as a full disk does.
#[test]
fn a_write_that_fails_leaves_the_finished_file_and_no_draft() {
    let (desk, scene) = (Desk::new(), shipped("cornell-box.toml"));
    let jobs = [
        ("a.exr", &["render", &scene, "--size", "64x64", "--spp", "1"][..]),
        ("a.glb", &["bake", &scene, "--lightmap-size", "64", "--spp", "1"]),
        ("a.json", &["measure", &scene, "--plane", "200", "--spacing", "100", "--time", "1ms"]),
    ];
    for (name, arguments) in jobs {
        fs::write(desk.path(name), "finished").unwrap();
        let mut command = Command::new("sh");
        command.args(["-c", "ulimit -f 1 && exec \"$0\" \"$@\"", env!("CARGO_BIN_EXE_relume")]);
        command.args(arguments).args(["-o", name]).current_dir(desk.0.path());
        Outcome::of(&mut command).expect(1, &format!("error: cannot write {name}: File too large"));
        assert!(desk.files() == [name] && desk.read(name) == b"finished", "{:?}", desk.files());
        fs::remove_file(desk.path(name)).unwrap();
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_mesh_for_which_there_is_no_memory_is_an_error() {
    const FACES: u32 = 3_000_000;
    let desk = Desk::new();
    let mut bytes = format!(
        "ply\nformat binary_little_endian 1.0\nelement vertex {}\nproperty float x\nproperty float y\nproperty float z\n\
         element face {FACES}\nproperty list uchar uint vertex_indices\nend_header\n",
        FACES + 2
    )
    .into_bytes();
    bytes.extend(
        (0..FACES + 2)
            .flat_map(|index| [index / 2, 0, index % 2])
            .flat_map(|part| (part as f32).to_le_bytes()),
    );
    for first in 0..FACES {
        bytes.push(3);
        bytes.extend((first..first + 3).flat_map(u32::to_le_bytes));
    }
    fs::write(desk.path("a.ply"), bytes).unwrap();
    for mebibytes in [400, 700] {
        let (mut command, limit) =
            (Command::new("sh"), format!("ulimit -v {} && exec \"$0\" \"$@\"", 1024 * mebibytes));
        command.args(["-c", &limit, env!("CARGO_BIN_EXE_relume"), "render", "a.ply", "--threads", "1"]);
        Outcome::of(command.current_dir(desk.0.path())).expect(1, "GB of memory");
    }
}
