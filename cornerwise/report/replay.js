"use strict";

const blend = (a, b, share) => a.map((value, i) => value + share * (b[i] - value));
const circle = ([x, y, r]) => `<circle cx="${x}" cy="${y}" r="${r}"/>`;
const arrow = ([x, y, toX, toY, r]) => `<line x1="${x}" y1="${y}" x2="${toX}" y2="${toY}"/>${circle([toX, toY, r])}`;

function replay(section) {
  const find = (selector) => section.querySelector(selector);
  const { robot, people, frames, episodes } = JSON.parse(find("script").textContent);
  const [slider, button] = [find("input"), find(".controls button")];
  const duration = Number(slider.max);
  let playing = null;

  function drawTruth(time) {
    const row = Math.max(0, Math.min(robot.findLastIndex(([t]) => t <= time), robot.length - 2));
    const share = Math.min((time - robot[row][0]) / (robot[row + 1][0] - robot[row][0]), 1);
    const [, x, y, yaw, speed] = blend(robot[row], robot[row + 1], share);
    find(".robot").setAttribute("transform", `translate(${x} ${y}) rotate(${(yaw * 180) / Math.PI})`);
    find("g.people").innerHTML = people
      .filter((walk) => walk[row] && walk[row + 1])
      .map((walk) => circle(blend(walk[row], walk[row + 1], share)))
      .join("");
    return speed;
  }

  function drawBeliefs(frame) {
    find("polyline.plan").setAttribute("points", frame.plan);
    find("path.candidates").setAttribute("d", frame.candidates);
    find("polyline.chosen").setAttribute("points", frame.chosen);
    find(".spots").innerHTML = frame.spots.map(circle).join("");
    find(".predictions").innerHTML = frame.people.map(arrow).join("");
  }

  function show(time) {
    const speed = drawTruth(time);
    const frame = frames.findLast((each) => each.time <= time) ?? frames[0];
    if (frame) drawBeliefs(frame);
    const limit = frame?.limit ? `, limited to ${frame.limit.toFixed(2)} m/s` : "";
    find(".readout").textContent = `${time.toFixed(1)} s: ${speed.toFixed(2)} m/s${limit}`;
    find(".why").textContent = episodes.find(({ start, end }) => start <= time && time <= end)?.text ?? "";
    find(".cursor").setAttribute("transform", `translate(${time} 0)`);
    slider.value = time;
  }

  function pause() {
    cancelAnimationFrame(playing);
    playing = null;
    button.textContent = "Play";
  }

  function play() {
    const from = Number(slider.value) < duration - 0.05 ? Number(slider.value) : 0;
    const began = performance.now();
    button.textContent = "Pause";
    (function advance() {
      const time = Math.min(from + (performance.now() - began) / 1000, duration);
      show(time);
      if (time < duration) playing = requestAnimationFrame(advance);
      else pause();
    })();
  }

  function seek(time) {
    pause();
    show(Number(time));
  }

  button.onclick = () => (playing ? pause() : play());
  slider.oninput = () => seek(slider.value);
  section.querySelectorAll("[data-time]").forEach((jump) => (jump.onclick = () => seek(jump.dataset.time)));
  // Open on the first slow-down, which is what a reader comes for.
  show(episodes.length ? (episodes[0].start + episodes[0].end) / 2 : duration);
}

document.querySelectorAll("section").forEach(replay);
