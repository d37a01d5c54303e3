// A feature's values. They are users' text, so they only ever go in through textContent.

const NOUNS = {
  network: "New line", customers: "Customer", producers: "Producer", issues: "Data issue",
};
const NAMES = {
  id: "Line", parent: "Fed by line", line: "Served by line", kind: "Kind", length_m: "Length",
  cost: "Cost", catalogue_cost: "Catalogue cost", customers: "Customers", producers: "Producers",
  demand: "Demand", flow: "Flow", distance_m: "Path length", hops: "Hops", size: "Size",
  phase: "Phase", street_id: "Street row", street_class: "Street class", connected: "Connected",
  reason: "Reason", prize: "Worth", passed: "Passed", break_even: "Cost to join", drop_m: "Drop",
  code: "Code", severity: "Severity", message: "Message",
};
const MONEY = ["cost", "catalogue_cost", "prize", "break_even"];
const METRES = ["length_m", "distance_m", "drop_m"];
const COUNTS = ["customers", "producers", "demand", "flow"];

function element(tag, parent, text = "") {
  const made = parent.appendChild(document.createElement(tag));
  made.textContent = text;
  return made;
}

function formatted(name, value, currency) {
  const rounded = (least, most) =>
    value.toLocaleString("en", { minimumFractionDigits: least, maximumFractionDigits: most });
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (typeof value !== "number") return value;
  if (MONEY.includes(name)) return currency + rounded(2, 2);
  if (METRES.includes(name)) return `${rounded(1, 1)} m`;
  return COUNTS.includes(name) ? rounded(0, 4) : String(value);
}

// `columns` are pairs of a name and its values. `ours` names those that are not the user's own.
function describe({ group, stroke }, columns, ours, currency) {
  const box = document.createElement("div");
  const noun = NOUNS[group.layer];
  element("h3", box, noun && noun !== group.label ? `${noun}: ${group.label}` : group.label);
  const scroller = element("div", box);
  scroller.className = "table";
  const table = element("table", scroller);
  for (const [name, values] of columns) {
    const value = values[group.rows[stroke]];
    if (value === null || value === "") continue;
    const isOurs = ours.includes(name);
    const row = element("tr", table);
    element("td", row, isOurs ? NAMES[name] ?? name : name);
    element("td", row, formatted(isOurs ? name : "", value, currency));
  }
  return box;
}
