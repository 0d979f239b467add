"use strict";

const blend = (a, b, share) => a.map((value, i) => value + share * (b[i] - value));
const circle = ([x, y, r]) => `<circle cx="${x}" cy="${y}" r="${r}"/>`;
const label = ([x, y], size, text) => `<text transform="translate(${x} ${y}) scale(${size} ${-size})">${text}</text>`;
const arrow = ([x, y, toX, toY, r]) => `<line x1="${x}" y1="${y}" x2="${toX}" y2="${toY}"/>${circle([toX, toY, r])}`;

function replay(section) {
  const find = (selector) => section.querySelector(selector);
  const { start, labelSize, robot, people, frames, episodes } = JSON.parse(find("script").textContent);
  const [slider, button] = [find("input"), find(".controls button")];
  const duration = Number(slider.max);
  let playing = null;

  function drawTruth(time) {
    const row = Math.max(0, Math.min(robot.findLastIndex(([t]) => t <= time), robot.length - 2));
    const [before, after] = [robot[row], robot[row + 1] ?? robot[row]];
    const share = Math.min((time - before[0]) / (after[0] - before[0]), 1) || 0;
    const [, x, y, yaw, speed] = blend(before, after, share);
    find(".robot").setAttribute("transform", `translate(${x} ${y}) rotate(${(yaw * 180) / Math.PI})`);
    find("g.people").innerHTML = people
      .map(({ id, radius, walk }) => {
        const [from, to] = [walk[row], walk[row + 1]];
        const place = from && to ? blend(from, to, share) : share < 0.5 ? from : to;
        return place ? circle([...place, radius]) + label(place, Math.min(labelSize, radius / 8), id) : "";
      })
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
    find(".status").textContent = frame?.status ?? "";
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
  show(start);
}

document.querySelectorAll("section").forEach(replay);
