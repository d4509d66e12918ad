"use strict";
const element = (id) => document.getElementById(id);
const nets = document.querySelectorAll("template.frame");
const last = nets.length - 1;
// Below this, labels cannot be read, so a larger net scrolls.
const SMALLEST_SCALE = 0.6;
let position = 0;

function show(wanted) {
  position = Math.max(0, Math.min(last, wanted));
  const { heading, cause, fired } = nets[position].dataset;
  const hasFired = fired === "true";
  element("heading").textContent = heading;
  element("before").hidden = !hasFired;
  element("ending").hidden = position < last;
  element("cause").replaceChildren(element(cause).content.cloneNode(true));
  element("first").disabled = element("back").disabled = position === 0;
  element("last").disabled = element("next").disabled = position === last;
  element("slider").value = position;
  history.replaceState(null, "", "#" + position);

  const panes = [["after", position], ...(hasFired ? [["before", position - 1]] : [])];
  const shown = panes.map(([id, index]) => {
    const pane = element(id).querySelector("div");
    pane.replaceChildren(nets[index].content.cloneNode(true));
    return [pane, pane.querySelector("svg")];
  });
  // Both nets have one scale, so that they can be compared.
  const fits = shown.flatMap(([pane, svg]) => {
    const { width, height } = svg.viewBox.baseVal;
    return [(pane.offsetWidth - 1) / width, (pane.offsetHeight - 1) / height];
  });
  const scale = Math.max(SMALLEST_SCALE, Math.min(1.2, ...fits));
  for (const [, svg] of shown) {
    svg.setAttribute("width", Math.floor(svg.viewBox.baseVal.width * scale));
    svg.setAttribute("height", Math.floor(svg.viewBox.baseVal.height * scale));
  }
  if (scale === SMALLEST_SCALE) {
    for (const changed of ["#before .agent.next", "#after .agent.new"]) {
      document.querySelector(changed)?.scrollIntoView({ block: "center", inline: "center" });
    }
  }
}

const moves = { first: () => 0, back: () => position - 1, next: () => position + 1, last: () => last };
const keys = { Home: moves.first, ArrowLeft: moves.back, ArrowRight: moves.next, End: moves.last };
for (const [id, move] of Object.entries(moves)) {
  element(id).addEventListener("click", () => show(move()));
}
document.addEventListener("keydown", (event) => {
  if (Object.hasOwn(keys, event.key) && !event.altKey && !event.ctrlKey && !event.metaKey) {
    event.preventDefault();
    show(keys[event.key]());
  }
});
element("slider").max = last;
element("slider").addEventListener("input", (event) => show(Number(event.target.value)));
const followAddress = () => show(parseInt(location.hash.slice(1), 10) || 0);
addEventListener("hashchange", followAddress);
addEventListener("resize", () => show(position));
followAddress();
