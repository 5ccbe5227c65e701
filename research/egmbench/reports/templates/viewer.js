"use strict";
// The page of `egmbench show`. Plotly is only ever given what is in view.

const NORMAL = "#0072b2", ABNORMAL = "#e69f00", WRONG = "#c1121f", INK = "#1c2127", GREY = "#8a939d";
const USUAL_S = 10, NARROWEST_S = 0.5, WIDEST_S = 300, LABELLED_S = 40, SHIFT_S = 0.08;
const MOST_POINTS = 15000, BINS = 600, WITHHOLD = 1;
const SAME_S = 0.006, MOST_SENTENCES = 3;  // a printed command gives a time to 0.01 s
const NARROW_PX = 640, PAPER_PX = 670, CLICK_PX = 8;
const FONT = {family: "system-ui, sans-serif", size: 12, color: INK};

const element = id => document.getElementById(id);
const data = JSON.parse(element("data").textContent);
const view = {middleS: 0, widthS: Math.min(USUAL_S, data.durationS)};
const pieces = new Map();
let drawing = Promise.resolve(), printing = false, remembering;
let pointedAt;  // the lane whose mistake was last asked for

const widthOf = id => printing ? PAPER_PX : element(id).clientWidth;
// A narrow page has no room for names beside the rows, so they stand above them.
const isNarrow = () => widthOf("overview") < NARROW_PX;
const margin = () => ({l: isNarrow() ? 34 : 175, r: 10, t: 4, b: 34});

// Plotly reads some HTML in its texts, and a user's label must stay text.
const plain = text => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
const folded = text => plain(text).replace(/(.{1,20}|\S+)(?: |$)/g, "$1<br>").replace(/<br>$/, "");
const range = (first, last) => Array.from({length: Math.max(0, last - first)}, (_, at) => first + at);

async function unpacked(text, Type) {
  const bytes = Uint8Array.from(atob(text), each => each.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Type(await new Response(stream).arrayBuffer());
}

function firstFrom(sorted, value) {
  let low = 0, high = sorted.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle] < value) low = middle + 1; else high = middle;
  }
  return low;
}

const rowsWithin = (ms, fromS, toS) => range(firstFrom(ms, 1000 * fromS), firstFrom(ms, 1000 * toS));

function nearest(ms, timeS) {
  const after = firstFrom(ms, 1000 * timeS);
  const earlier = after === ms.length || 1000 * timeS - ms[after - 1] < ms[after] - 1000 * timeS;
  return earlier ? after - 1 : after;
}

function labelAt(timeS) {
  const at = nearest(data.sensedMs, timeS);
  return Math.abs(data.sensedMs[at] / 1000 - timeS) < 0.05 ? data.labelNames[data.labelCodes[at]] : "";
}

const pieceNumbers = (fromS, toS) => range(Math.floor(Math.max(0, fromS) / data.pieceS), Math.floor(toS / data.pieceS) + 1);

async function unpackSignal(fromS, toS) {
  for (const lead of data.leads.keys()) {
    for (const number of pieceNumbers(fromS, toS)) {
      const id = `piece-${lead}-${number}`, source = element(id);
      if (!source || pieces.has(id)) continue;
      const lowest = Number(source.dataset.lowest), step = Number(source.dataset.step);
      let level = 0;
      pieces.set(id, Float32Array.from(await unpacked(source.textContent, Int16Array),
        change => (level += change) === data.gap ? NaN : lowest + step * level));
    }
  }
}

// In a wide view, each run of samples gives its lowest and its highest.
function signal(lead, fromS, toS) {
  const x = [], y = [], run = Math.ceil((toS - fromS) * data.rateHz / MOST_POINTS);
  for (const number of pieceNumbers(fromS, toS)) {
    const values = pieces.get(`piece-${lead}-${number}`) ?? [], startS = number * data.pieceS;
    const last = Math.min(values.length, (toS - startS) * data.rateHz);
    for (let at = Math.max(0, Math.floor((fromS - startS) * data.rateHz)); at < last; at += run) {
      const some = values.subarray(at, at + run);
      for (const value of run > 1 ? [Math.min(...some), Math.max(...some)] : some) {
        x.push(startS + at / data.rateHz);
        y.push(value);
      }
    }
  }
  return {x, y};
}

function mistakesOf(lane) {
  const beats = range(0, lane.ms.length).filter(at => lane.flags[at] & 2);
  return [
    ...beats.map(at => ({lane, timeS: lane.ms[at] / 1000, at})),
    ...lane.mistakes.map(([timeS, words]) => ({lane, timeS, words})),
  ];
}

function described({lane, timeS, at, words}) {
  if (words) return words;
  const label = labelAt(timeS), call = lane.flags[at] & 1 ? "abnormal" : "normal";
  const beat = label ? `this beat, labelled ${label},` : "this beat";
  return `${lane.name} wrongly calls ${beat} ${call}, with a score of ${lane.scores[at].toPrecision(2)}.`;
}

const chosenLane = () => data.lanes[element("method").value];
const mistakes = () => chosenLane()?.found ?? data.found;

const laneOrder = (a, b) => (b.lane === pointedAt) - (a.lane === pointedAt);
const mistakesAt = timeS => mistakes().filter(each => Math.abs(each.timeS - timeS) <= SAME_S).sort(laneOrder);

function step(direction) {
  const found = mistakes(), ahead = each => direction * (each.timeS - view.middleS) > SAME_S;
  const target = direction > 0 ? found.find(ahead) : found.findLast(ahead);
  if (target) go(target.timeS);
  else element("status").textContent = noMistakes() || `There is no ${direction > 0 ? "later" : "earlier"} mistake.`;
}

function noMistakes() {
  if (mistakes().length) return "";
  return data.found.length ? `${chosenLane().name} has no mistake in this record, but another row has.`
    : "No row on this page has a mistake in this record.";
}

// A click within reach of a lane's mistake goes to that mistake.
function clicked(lane, timeS, reachS) {
  const distance = each => Math.abs(each.timeS - timeS);
  const [target] = (lane?.found ?? []).filter(each => distance(each) <= reachS).sort((a, b) => distance(a) - distance(b));
  if (target) pointedAt = lane;
  if (target && chosenLane()) element("method").value = data.lanes.indexOf(lane);
  return go(target?.timeS ?? timeS);
}

// The place is kept in the address. Another command may have written another page there since.
function remember() {
  const place = {page: data.page, at: view.middleS.toFixed(3), width: view.widthS.toFixed(3), of: element("method").value};
  history.replaceState(null, "", `#${new URLSearchParams(place)}`);
}

function remembered() {
  const place = new URLSearchParams(location.hash.slice(1));
  const [middleS, widthS] = ["at", "width"].map(key => parseFloat(place.get(key)));
  const valid = place.get("page") === data.page && Number.isFinite(middleS + widthS);
  element("method").value = valid && data.lanes[place.get("of")] ? place.get("of") : "";
  return valid ? [middleS, widthS] : undefined;
}

function go(middleS, widthS = view.widthS) {
  view.widthS = Math.min(Math.max(widthS, NARROWEST_S), WIDEST_S, 2 * data.durationS);
  view.middleS = Math.min(Math.max(middleS, 0), data.durationS);
  const asked = {...view};
  // A key that is held down asks faster than the page draws, so only the latest view is drawn.
  drawing = drawing.then(() => asked.middleS === view.middleS && asked.widthS === view.widthS && draw());
  return drawing;
}

async function draw() {
  const {middleS, widthS} = view;
  await unpackSignal(middleS - 2 * widthS, middleS + 2 * widthS);
  await Promise.all([drawStrip(middleS - widthS / 2, middleS + widthS / 2), drawTemplate(middleS)]);
  await Plotly.relayout("overview", {shapes: [frameOfView()]});
  const sentences = [...new Set(mistakesAt(middleS).map(described))];
  const more = sentences.splice(MOST_SENTENCES).length;
  if (more) sentences.push(`${more} more ${more > 1 ? "rows err" : "row errs"} here; the menu shows each.`);
  element("status").textContent =
    `At ${middleS.toFixed(2)} s${sentences.length ? ":" : "."} ${sentences.join("\n")}${noMistakes()}`;
  element("time").value = middleS.toFixed(2);
  clearTimeout(remembering);  // browsers limit how often the address may change
  remembering = setTimeout(remember, 150);
}

function frameOfView() {
  const half = Math.max(view.widthS, data.durationS / 300) / 2;
  return {type: "rect", yref: "paper", x0: view.middleS - half, x1: view.middleS + half, y0: 0, y1: 1, line: {color: INK, width: 1.5}};
}

// Plotly's drawings have a fixed size. This waits for nothing, since a printer would not.
function fitToWidth() {
  drawOverview();
  drawStrip(view.middleS - view.widthS / 2, view.middleS + view.widthS / 2);
}

async function drawStrip(fromS, toS) {
  // What lies a screen to either side is drawn too, so that a drag does not show blank paper.
  const widthS = toS - fromS, earliestS = fromS - widthS, latestS = toS + widthS;
  const heights = [20, 20, ...data.leads.map(() => 170), ...data.lanes.map(() => 58)];
  const names = ["rhythm", "sensed beats", ...data.leads.map(each => `${each.name} (mV)`), ...data.lanes.map(each => each.name)];
  const narrow = isNarrow(), edges = margin(), gap = narrow ? 20 : 8, width = widthOf("strip");
  const total = heights.reduce((sum, each) => sum + each + gap, 0);
  const layout = {
    width, height: total + edges.t + edges.b, margin: edges, font: FONT, showlegend: false, dragmode: "pan",
    hovermode: "closest", shapes: [], annotations: [],
    xaxis: {range: [fromS, toS], title: {text: "Time (s)", standoff: 2}, anchor: "free", position: 0, zeroline: false, exponentformat: "none"},
  };
  let top = narrow ? total - gap + 4 : total;
  heights.forEach((height, at) => {
    const domain = [(top - height) / total, top / total];
    layout[`yaxis${at + 1}`] = {domain, fixedrange: true, zeroline: false, showgrid: false, showticklabels: false, range: [-1, 1]};
    const place = narrow ? {text: plain(names[at]), y: domain[1], xanchor: "left", yanchor: "bottom", borderpad: 0}
      : {text: folded(names[at]), y: (domain[0] + domain[1]) / 2, xanchor: "right", yanchor: "middle", align: "right", xshift: -30};
    layout.annotations.push({xref: "paper", yref: "paper", x: 0, showarrow: false, ...place});
    top -= height + gap;
  });
  layout.yaxis = layout.yaxis1;
  const axis = at => at ? `y${at + 1}` : "y";
  const band = (at, x0, x1, fillcolor) => layout.shapes.push(
    {type: "rect", yref: `${axis(at)} domain`, x0, x1, y0: 0, y1: 1, fillcolor, line: {width: 0}, layer: "below"});
  const texts = (at, x, text, more = {}) => ({x, y: x.map(() => 0), text, mode: "text", yaxis: axis(at), hoverinfo: "skip", ...more});
  const traces = [];

  const spans = data.spans.filter(([startS, endS]) => endS > earliestS && startS < latestS);
  spans.forEach(([startS, endS]) => band(0, startS, endS - widthS / 600, "#e3e7eb"));
  traces.push(texts(0, spans.map(([startS, endS]) => endS > fromS ? Math.max(startS, fromS) : startS),
    spans.map(each => ` ${plain(each[2])}`), {textposition: "middle right"}));
  const sensed = rowsWithin(data.sensedMs, earliestS, latestS);
  const labels = sensed.map(at => widthS <= LABELLED_S && data.labelNames[data.labelCodes[at]]);
  const fits = label => label && label.length * widthS <= (width - edges.l) / 27;
  traces.push(texts(1, sensed.map(at => data.sensedMs[at] / 1000), labels.map(each => fits(each) ? plain(each) : "|")));

  for (const lead of range(0, data.leads.length)) {
    const {x, y} = signal(lead, earliestS, latestS);
    const seen = y.filter((value, at) => x[at] >= fromS && x[at] <= toS && !Number.isNaN(value));
    Object.assign(layout[`yaxis${lead + 3}`], {range: padded(seen), showticklabels: true, nticks: 4});
    traces.push({x, y, mode: "lines", line: {color: INK, width: 1}, yaxis: axis(lead + 2), hoverinfo: "x+y"});
    const {ms} = data.leads[lead], beats = rowsWithin(ms, earliestS, latestS), [low, high] = padded(seen);
    if (beats.length) traces.push({
      x: beats.map(row => ms[row] / 1000), y: beats.map(() => high - (high - low) / 25), yaxis: axis(lead + 2), mode: "markers",
      name: data.leads[lead].role, marker: {symbol: "triangle-down", color: NORMAL, size: 7}, hovertemplate: "%{x:.2f} s<extra></extra>",
    });
  }

  data.lanes.forEach((lane, number) => {
    const at = number + 2 + data.leads.length, yaxis = axis(at);
    const rows = rowsWithin(lane.ms, earliestS, latestS), scored = rows.filter(row => !Number.isNaN(lane.scores[row]));
    const limits = padded([0, ...scored.map(row => lane.scores[row])], 0.25);
    if (lane.steps) limits[0] -= (limits[1] - limits[0]) / 3;  // room for the device's markers
    Object.assign(layout[`yaxis${at + 1}`], {range: limits, showticklabels: scored.length > 0, tickvals: [0]});
    band(at, earliestS, latestS, "#f6f8fa");
    if (scored.length) layout.shapes.push({type: "line", yref: yaxis, x0: earliestS, x1: latestS, y0: 0, y1: 0, line: {color: GREY, width: 1, dash: "dash"}});
    traces.push({
      x: scored.map(row => lane.ms[row] / 1000), y: scored.map(row => lane.scores[row]), yaxis, mode: "markers", meta: number,
      hovertemplate: "%{x:.2f} s: score %{y:.3g}<extra></extra>",
      marker: {
        color: scored.map(row => lane.flags[row] & 2 ? WRONG : lane.flags[row] & 1 ? ABNORMAL : NORMAL),
        symbol: scored.map(row => lane.flags[row] & 2 ? "x" : "circle"),
        size: scored.map(row => lane.flags[row] & 2 ? 9 : 6), line: {width: 0}, opacity: 1,
      },
    });
    if (!lane.steps) {
      if (!rows.length) traces.push(texts(at, [(fromS + toS) / 2], ["No beat was scored here."], {textfont: {color: GREY}}));
      return;
    }
    const wrong = lane.found.filter(each => each.timeS > earliestS && each.timeS < latestS);
    traces.push({
      x: wrong.map(each => each.timeS), y: wrong.map(() => limits[1] - (limits[1] - limits[0]) / 7), yaxis, mode: "markers", meta: number,
      marker: {color: WRONG, symbol: "x", size: 11}, hovertemplate: "A mistake at %{x:.2f} s<extra></extra>",
    });
    const withheld = rows.filter(row => lane.steps[row] === WITHHOLD).map(row => lane.ms[row] / 1000);
    traces.push(texts(at, withheld, withheld.map(() => "w"), {y: withheld.map(() => limits[0]), textposition: "top center"}));
    for (const therapy of lane.therapies.filter(each => each.end_s > earliestS && each.time_s < latestS)) {
      band(at, therapy.time_s, therapy.end_s, "#f6d5d0");
      traces.push(texts(at, [therapy.time_s], [`▲ ${therapy.zone} zone, ${therapy.verdict === "inappropriate" ? "needless" : therapy.verdict}`],
        {y: [limits[0]], textposition: "top right", textfont: {color: WRONG}}));
    }
  });
  const middleS = (fromS + toS) / 2;
  layout.shapes.push({type: "line", yref: "paper", x0: middleS, x1: middleS, y0: 0, y1: 1, line: {color: "#c1121f55", width: 1}});
  await Plotly.react("strip", traces, layout, {displayModeBar: false, scrollZoom: true, doubleClick: false});
}

function padded(values, share = 0.05) {
  const low = values.reduce((a, b) => Math.min(a, b), values[0] ?? 0);
  const high = values.reduce((a, b) => Math.max(a, b), values[0] ?? 0);
  const room = share * (high - low) || 1;
  return [low - room, high + room];
}

const mean = values => values.reduce((sum, each) => sum + each, 0) / values.length;

// A template may be centred on another lobe than the one at which the beat was sensed.
function bestFitS([ms, mv], lead, beatS) {
  const {x, y} = signal(lead, beatS - SHIFT_S + ms[0] / 1000, beatS + SHIFT_S + ms.at(-1) / 1000);
  const level = mean(mv), sample = timeS => y[Math.round((timeS - x[0]) * data.rateHz)];
  let best = {timeS: beatS, fit: 0};
  for (const timeS of x.filter(each => Math.abs(each - beatS) <= SHIFT_S)) {
    const fit = mean(ms.map((each, at) => (mv[at] - level) * sample(timeS + each / 1000)));
    if (fit > best.fit) best = {timeS, fit};
  }
  return best.timeS;
}

async function drawTemplate(middleS) {
  const lane = chosenLane() ?? mistakesAt(middleS).find(each => each.lane.template)?.lane ?? data.lanes.find(each => each.template);
  const traces = [];
  if (lane?.template) {
    const [ms, mv] = lane.template;
    const lead = lane.steps ? data.leads.findIndex(each => each.role === "shape") : 0;  // not the disturbed copy of a comparison of beats
    const beatS = bestFitS(lane.template, lead, lane.ms[nearest(lane.ms, middleS)] / 1000);
    const beat = signal(lead, beatS + ms[0] / 1000, beatS + ms.at(-1) / 1000);
    const offset = mean(beat.y) - mean(mv);
    if (Math.abs(beatS - middleS) < view.widthS / 2) {
      traces.push({x: beat.x.map(each => 1000 * (each - beatS)), y: beat.y.map(each => each - offset), mode: "lines", line: {color: GREY, width: 1}});
    }
    traces.push({x: ms, y: mv, mode: "lines", line: {color: NORMAL, width: 2}});
  }
  await Plotly.react("template", traces, {
    width: element("template").clientWidth, height: 220, margin: {l: 40, r: 4, t: 58, b: 34}, font: FONT, showlegend: false,
    title: {text: traces.length ? folded(`Template of ${lane.name}`) : "No template is stored", font: {size: 12}, y: 0.93, yanchor: "top"},
    xaxis: {title: {text: "ms", standoff: 2}, zeroline: false}, yaxis: {title: {text: "mV", standoff: 2}, zeroline: false},
  }, {staticPlot: true});
}

function drawOverview() {
  // A bin is never so thin that a lone mistake would vanish.
  const narrow = isNarrow(), width = widthOf("overview"), edges = {...margin(), b: 22};
  const bins = Math.min(BINS, Math.floor((width - edges.l) / 2)), binS = data.durationS / bins;
  const bin = timeS => Math.min(bins - 1, Math.floor(timeS / binS));
  const rows = data.lanes.map(lane => {
    const row = new Array(bins).fill(0);
    lane.ms.forEach(ms => row[bin(ms / 1000)] = 1);
    lane.found.forEach(each => row[bin(each.timeS)] = 2);
    return row;
  });
  const names = data.lanes.map(lane => `${plain(lane.name)}: ${lane.found.length}`);
  const above = (text, y) => ({text, y, xref: "paper", x: 0, xanchor: "left", yanchor: "bottom", yshift: 5, borderpad: 0, showarrow: false});
  return Plotly.react("overview", [{
    type: "heatmap", z: rows, x0: binS / 2, dx: binS, zmin: 0, zmax: 2, showscale: false, ygap: narrow ? 18 : 2,
    colorscale: [[0, "#ffffff"], [0.5, "#d5dbe1"], [1, WRONG]], hovertemplate: "%{x:.0f} s<extra></extra>",
  }], {
    width, height: 36 + (narrow ? 28 : 15) * rows.length, margin: {...edges, t: 10}, font: {...FONT, size: 11},
    annotations: narrow ? names.map(above) : [],
    xaxis: {range: [0, data.durationS], fixedrange: true, ticksuffix: " s", showgrid: false, zeroline: false, exponentformat: "none"},
    yaxis: {tickvals: range(0, rows.length), ticktext: names, showticklabels: !narrow, ticks: "", autorange: "reversed", fixedrange: true, automargin: true, showgrid: false, zeroline: false},
    shapes: [frameOfView()],
  }, {displayModeBar: false});
}

async function start() {
  data.sensedMs = await unpacked(data.sensedMs, Uint32Array);
  data.labelCodes = await unpacked(data.labelCodes, Uint16Array);
  for (const lead of data.leads) lead.ms = await unpacked(lead.ms, Uint32Array);
  for (const [number, lane] of data.lanes.entries()) {
    lane.ms = await unpacked(lane.ms, Uint32Array);
    lane.scores = await unpacked(lane.scores, Float32Array);
    lane.flags = await unpacked(lane.flags, Uint8Array);
    lane.steps &&= await unpacked(lane.steps, Uint8Array);
    lane.found = mistakesOf(lane);
    element("method").add(new Option(lane.name, number));
  }
  data.found = data.lanes.flatMap(lane => lane.found).sort((a, b) => a.timeS - b.timeS);
  await drawOverview();
  if (isNarrow()) view.widthS /= 2;
  await go(...remembered() ?? [data.atS ?? data.found[0]?.timeS ?? view.widthS / 2]);

  element("overview").on("plotly_click", ({points: [{x, y}]}) =>
    clicked(data.lanes[y], x, CLICK_PX * data.durationS / widthOf("overview")));
  element("strip").on("plotly_click", ({points: [{x, data: trace}]}) =>
    clicked(data.lanes[trace.meta], x, CLICK_PX * view.widthS / widthOf("strip")));
  element("strip").on("plotly_relayout", event => {
    const fromS = event["xaxis.range[0]"], toS = event["xaxis.range[1]"];
    if (fromS !== undefined) go((fromS + toS) / 2, toS - fromS);
  });
  element("next").onclick = () => step(1);
  element("previous").onclick = () => step(-1);
  element("method").onchange = () => go(view.middleS);
  element("time").onchange = ({target}) => target.value && go(Number(target.value));
  const zoom = factor => () => go(view.middleS, view.widthS * factor);
  element("closer").onclick = zoom(0.5);
  element("wider").onclick = zoom(2);
  const pan = share => () => go(view.middleS + share * view.widthS);
  const keys = {n: () => step(1), p: () => step(-1), arrowright: pan(0.5), arrowleft: pan(-0.5), "+": zoom(0.5), "=": zoom(0.5), "-": zoom(2)};
  document.addEventListener("keydown", event => {
    const action = keys[event.key.toLowerCase()];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    // The menu and the number need their arrows and signs, but neither needs a letter.
    if (event.target.matches("input, select") && !/^[np]$/i.test(event.key)) return;
    event.preventDefault();
    action();
  });
  addEventListener("resize", () => drawing = drawing.then(drawOverview).then(draw));
  for (const name of ["beforeprint", "afterprint"]) {
    addEventListener(name, () => { printing = name === "beforeprint"; fitToWidth(); });
  }
  document.body.dataset.ready = "true";
}

start();
