// Says what is wrong with the page of a year of daylight, or that nothing is.
addEventListener("load", async () => {
  const all = (selector) => [...document.querySelectorAll(selector)];
  const isWithin = (mark, frame) => {
    const [own, whole] = [mark, frame].map((element) => element.getBoundingClientRect());
    return own.width > 0 && own.left >= whole.left - 1 && own.right <= whole.right + 1 && own.bottom <= whole.bottom + 1;
  };
  const chart = new Image();
  await new Promise((loaded) => Object.assign(chart, { onload: loaded, src: all(".hours image")[0].getAttribute("href") }));
  const canvas = new OffscreenCanvas(365, 24).getContext("2d");
  canvas.drawImage(chart, 0, 0);
  const red = (day, hour) => canvas.getImageData(day, 23 - hour, 1, 1).data[0];
  const checks = {
    "fits its width": document.documentElement.scrollWidth <= innerWidth,
    "loads nothing": performance.getEntriesByType("resource").length === 0,
    "keeps names as text": all("i").length === 0 && all(".room h2")[0].textContent === "=<i>Front",
    "links to each room": all("header a").filter((link) => document.querySelector(link.hash)).length === 2,
    "has four maps a room": all(".map").length === 8 && all(".map .cells").every((own) => isWithin(own, own.parentNode)),
    "draws walls and glazing": ["cut", "glazing"].every((kind) => all(`#outline-0 .${kind}`)[0].getTotalLength() > 20),
    "charts hours by days": chart.width === 365 && chart.height === 24,
    "has long summer days": red(170, 6) > red(5, 6) && red(170, 1) === red(5, 6),
    "states its assumptions": /blinds \(blind\)[^]*fabric/.test(all(".assumptions")[0].textContent),
  };
  const faults = Object.keys(checks).filter((name) => !checks[name]);
  parent.postMessage(faults.length ? `untrue: ${faults}` : "all is well", "*");
});
