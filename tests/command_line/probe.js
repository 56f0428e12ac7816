// Works the page's controls, and tells the frame around it what then shows.
addEventListener("load", () => {
  const results = [];
  const check = (name, holds) => results.push([name, holds]);
  const find = (selector) => document.querySelector(selector);
  const set = (selector, value, type) => {
    find(selector).value = value;
    find(selector).dispatchEvent(new Event(type));
  };
  const at = (frame, x, y) => {
    const box = frame.getBoundingClientRect();
    return { clientX: box.left + x * box.width, clientY: box.top + y * box.height, bubbles: true };
  };
  const drag = (target, frame, from, to) => {
    const steps = [["pointerdown", from], ["pointermove", to], ["pointerup", to]];
    for (const [type, place] of steps) target.dispatchEvent(new PointerEvent(type, at(frame, ...place)));
  };
  const wiper = find("#wiper");
  const onTop = (x) => {
    const { clientX, clientY } = at(wiper, x, 0.5);
    return document.elementFromPoint(clientX, clientY).id;
  };
  // Whether every picture is so many times its frame, with its corner so many frames outside it.
  const allShow = (zoom, left, top) =>
    [...document.querySelectorAll(".frame img")].every((image) => {
      const [own, frame] = [image, image.closest(".frame")].map((element) => element.getBoundingClientRect());
      const found = [own.width / frame.width, (frame.left - own.left) / frame.width, (frame.top - own.top) / frame.height];
      return [zoom, left, top].every((value, index) => Math.abs(value - found[index]) < 0.05);
    });

  check("pictures load", document.images.length === 21 && [...document.images].every((image) => image.naturalWidth === 48));
  check("no sideways scrolling", document.documentElement.scrollWidth <= document.documentElement.clientWidth);
  check("names stay text", find("q").textContent.startsWith("<img") && find("li").textContent.includes("<img"));
  check("five curves", document.querySelectorAll("svg g").length === 5 && !find("svg").outerHTML.includes("NaN"));

  wiper.scrollIntoView();
  set("#wipe", 20, "input");
  check("the slider wipes", onTop(0.1) === "curtain" && onTop(0.4) === "wiper");
  drag(find("#handle"), wiper, [0.2, 0.5], [0.8, 0.5]);
  check("the handle wipes", onTop(0.6) === "curtain" && onTop(0.9) === "wiper" && Math.abs(find("#wipe").value - 80) < 1);
  set("#left", "caustics.png", "change");
  set("#right", "reference.png", "change");
  check("any two", find("#left-picture").src.endsWith("/caustics.png") && find("#right-picture").src.endsWith("/reference.png"));

  set("#zoom", 2, "input");
  check("all zoom", allShow(4, 1.5, 1.5));
  const small = find("figure .frame");
  drag(small, small, [0.5, 0.5], [0.75, 0]);
  check("all move", allShow(4, 1.25, 2));
  drag(small, small, [0, 0.5], [9, 0.5]);
  check("they stop at the edge", allShow(4, 0, 2));
  find("#reset").click();
  check("reset", allShow(1, 0, 0));
  wiper.dispatchEvent(new MouseEvent("dblclick", at(wiper, 0.75, 0.25)));
  check("a double click zooms there", allShow(2, 0.75, 0.25));

  const failed = results.filter(([, holds]) => !holds).map(([name]) => name);
  parent.postMessage(failed.length ? `failed: ${failed.join("; ")}` : `all ${results.length} checks passed`, "*");
});
