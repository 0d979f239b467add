"use strict";

const find = (selector) => document.querySelector(selector);
const frames = JSON.parse(find("section script").textContent);
const [slider, button] = [find("input"), find("button")];
const place = ([x, y]) => `<circle cx="${x}" cy="${y}" r="0.25"/>`;
const track = ([x, y, toX, toY, r]) => `<circle cx="${x}" cy="${y}" r="${r}"/><line x1="${x}" y1="${y}" x2="${toX}" y2="${toY}"/>`;
let playing = null;

function show(index) {
  const { time, pose: [x, y, yaw], view, spots, people } = frames[index];
  find(".close").setAttribute("viewBox", `${x - 8} ${-y - 5.5} 16 11`);
  find(".robot").setAttribute("transform", `translate(${x} ${y}) rotate(${(yaw * 180) / Math.PI})`);
  find("polygon.view").setAttribute("points", view);
  find(".places").innerHTML = spots.map(place).join("");
  find(".predictions").innerHTML = people.map(track).join("");
  find(".readout").textContent = `${time.toFixed(1)} s. Blind spots: ${spots.length}. Tracks: ${people.length}.`;
  slider.value = index;
}

button.onclick = () => {
  clearInterval(playing);
  playing = playing ? null : setInterval(() => show((Number(slider.value) + 1) % frames.length), 150);
  button.textContent = playing ? "Pause" : "Play";
};
slider.oninput = () => show(Number(slider.value));
find(".all").innerHTML = frames.flatMap((frame) => frame.spots.map(place)).join("");
show(Math.floor(frames.length / 2));
