// Says what is wrong with the page of a report, or that nothing is.
addEventListener("load", () => {
  const count = (selector) => document.querySelectorAll(selector).length;
  const plan = document.querySelector(".plan").getBoundingClientRect();
  const isOnPlan = (mark) => {
    const { left, right, top, bottom } = mark.getBoundingClientRect();
    return left >= plan.left - 1 && right <= plan.right + 1 && top >= plan.top - 1 && bottom <= plan.bottom + 1;
  };
  const checks = {
    "fits its width": document.documentElement.scrollWidth <= innerWidth,
    "loads nothing": performance.getEntriesByType("resource").length === 0,
    "shows both pictures": [...document.images].filter((image) => image.naturalWidth >= 640).length === 2,
    "keeps names as text": count("i") === 0 && document.querySelector("h2").textContent === "<i>Study</i> & co",
    "has walls and luminaires": count(".plan .wall") === 4 && count(".plan .luminaire") === 2,
    "has isolux lines, values and a scale": count(".isolux") > 3 && count(".plan .value") > 20 && count(".scale") === 1,
    "keeps its marks on the plan": [...document.querySelectorAll(".plan > *")].every(isOnPlan),
    "has polar curves": count(".polar polygon") === 2,
    "has verdicts": count("td .verdict.pass") === 1 && count("td .verdict.fail") === 2,
  };
  const faults = Object.keys(checks).filter((name) => !checks[name]);
  parent.postMessage(faults.length ? `untrue: ${faults}` : "all is well", "*");
});
