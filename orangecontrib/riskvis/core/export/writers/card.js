"use strict";
const element = (id) => document.getElementById(id);
const model = JSON.parse(element("description").textContent);
const fields = model.columns.map((_, place) => element(`field-${place}`));

// A missing value is NaN, which no comparison and no sum survives.

function readNumber(text) {
  const typed = text.trim().replace("\u2212", "-");
  if (typed === "" || typed === "?") return NaN;
  if (/^[-+]?[1-9]\d{0,2},\d{3}$/.test(typed)) {
    throw new Error(`type ${typed.replace(",", "")} or ${typed.replace(",", ".")}`);
  }
  if (!/^[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?$/i.test(typed)) throw new Error("type a number");
  return Number(typed.replace(",", "."));
}

function read(column, field) {
  if (column.kind === "category") return column.categories[field.selectedIndex - 1] ?? NaN;
  if (column.kind === "number") return readNumber(field.value);
  if (field.validity.badInput) throw new Error(`complete the ${column.kind}`);
  return (field.valueAsNumber - 1000 * column.offset) / 1000;
}

const within = (value, low, high) => Math.min(Math.max(value, low), high);
const OPERATORS = {
  "+": (...terms) => terms.reduce((sum, term) => sum + term),
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
  share: (a, b) => (b ? a / b : NaN),
  exp: (a) => Math.exp(within(a, -700, 700)),
  clip: (a) => within(a, 0, 1),
  fill: (a, instead) => (Number.isNaN(a) ? instead : a),
  leads: (own, ...rivals) => Number(rivals.every((rival) => own >= rival)),
};

function compute(expression, values) {
  if (typeof expression === "string") return values.get(expression);
  if (!Array.isArray(expression)) return expression ?? NaN;
  return OPERATORS[expression[0]](...expression.slice(1).map((each) => compute(each, values)));
}

function meets(criteria, values) {
  return criteria.every(([name, spans, categories, orMissing]) => {
    const value = values.get(name);
    if (Number.isNaN(value)) return orMissing;
    const inside = ([low, high]) => value >= (low ?? -Infinity) && value <= (high ?? Infinity);
    return categories.includes(value) || spans.some(inside);
  });
}

/** The first item whose criteria hold, or else the last. */
function first(items, criteriaOf, values) {
  return items.find((item, place) => place === items.length - 1 || meets(criteriaOf(item), values));
}

/** The numbers of the branches that a case takes. Its quantities are added to its values. */
function follow(values) {
  for (const { name, formula, entries } of model.quantities) {
    const entry = entries && first(entries, (each) => each[0], values);
    values.set(name, entry ? entry[1] : compute(formula, values));
  }
  const way = [0];
  for (let below; (below = model.branches[way[way.length - 1]].branches); ) {
    way.push(first(below, (number) => model.branches[number].when, values));
  }
  return way;
}

function percent(share) {
  const text = (100 * share).toFixed(1);
  if (text === "0.0" && share > 0) return "<0.1%";
  return text === "100.0" && share < 1 ? ">99.9%" : `${text}%`;
}

/** A sheet's points; or the columns that move a regression most from a case of unknown values. */
function terms(values) {
  if (model.terms.every(([name]) => Number.isInteger(values.get(name)))) {
    const scored = model.terms.filter(([name]) => values.get(name));
    return scored.map(([name]) => `${name}: ${values.get(name)}`);
  }
  const usual = new Map(model.columns.map(({ name }) => [name, NaN]));
  follow(usual);
  const shifts = new Map();
  for (const [name, column] of model.terms) {
    shifts.set(column, (shifts.get(column) ?? 0) + values.get(name) - usual.get(name));
  }
  return [[1, "raised"], [-1, "lowered"]].flatMap(([sign, verb]) => {
    const movers = [...shifts].filter(([, shift]) => sign * shift > 0);
    const most = movers.sort((a, b) => sign * (b[1] - a[1])).slice(0, 3);
    return most.length ? [`${verb} most by ${most.map(([column]) => column).join(", ")}`] : [];
  });
}

/** The missing values that a decision has met on its way. */
function lacking(way, values) {
  const tried = way.slice(1).flatMap((number, level) => {
    const choices = model.branches[way[level]].branches;
    return choices.slice(0, choices.indexOf(number) + 1);
  });
  const tested = new Set(tried.flatMap((n) => model.branches[n].when.map(([name]) => name)));
  return model.columns
    .map(({ name }) => name)
    .filter((name) => Number.isNaN(values.get(name)) && (tested.has(name) || model.quantities.length));
}

/** A sentence on each number outside its usual range, which may be in other units. */
function unusual(values) {
  return model.columns
    .filter(({ name, usual }) => usual && (values.get(name) < usual[0] || values.get(name) > usual[1]))
    .map(({ name, usual }) => `Check ${name}: it is mostly from ${usual[0]} to ${usual[1]}.`);
}

function clear() {
  for (const each of document.querySelectorAll(".taken")) each.classList.remove("taken");
  for (const id of ["decision", "risk", "note", "reasons"]) element(id).textContent = "";
  for (const field of fields) field.removeAttribute("aria-invalid");
  element("result").className = "";
  element("outcome").hidden = true;
  element("hint").hidden = false;
}

function decide() {
  clear();
  element("hint").hidden = true;
  const values = new Map();
  for (const [place, column] of model.columns.entries()) {
    try {
      values.set(column.name, read(column, fields[place]));
    } catch (error) {
      fields[place].setAttribute("aria-invalid", "true");
      element("note").textContent = `For ${column.name}, ${error.message}.`;
      return;
    }
  }
  const way = follow(values);
  const end = model.branches[way[way.length - 1]];
  const risk = compute(end.risk, values);
  const absent = lacking(way, values);
  element("result").className = end.tone;
  element("outcome").hidden = false;
  element("decision").textContent = end.decision;
  element("risk").dataset.value = risk;
  if (!Number.isNaN(risk)) {
    element("risk").textContent = `${percent(risk)} risk of ${model.riskOf}. ${end.support}`;
  }
  const notes = absent.length ? [`Decided without ${absent.join(", ")}.`] : [];
  element("note").textContent = [...notes, ...unusual(values)].join(" ");
  for (const text of [...way.slice(1).map((n) => model.branches[n].why), ...terms(values)]) {
    element("reasons").appendChild(document.createElement("li")).textContent = text;
  }
  for (const number of way) element(`branch-${number}`)?.classList.add("taken");
}

/** Shrink the type until all fits A4 and Letter, leaving out first figures, then the model. */
function fitOnePage() {
  const page = document.querySelector("main");
  const fits = () => page.offsetHeight <= (250 * 96) / 25.4 && page.scrollWidth <= page.clientWidth;
  for (const look of ["paper", "paper dense", "paper brief", "paper brief dense"]) {
    document.body.className = look;
    for (let points = 10.5; points >= 6; points -= 0.25) {
      page.style.fontSize = `${points}pt`;
      if (fits()) return;
    }
  }
}

element("form").addEventListener("input", decide);
element("form").addEventListener("reset", clear);
element("form").addEventListener("submit", (event) => {
  event.preventDefault();
  decide();
});
element("print").addEventListener("click", () => window.print());
window.addEventListener("beforeprint", fitOnePage);
window.addEventListener("afterprint", () => {
  document.body.className = "";
  document.querySelector("main").style.fontSize = "";
});
