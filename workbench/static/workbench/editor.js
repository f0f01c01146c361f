// The price-list editor. The server does all of this again, so the script only saves typing.
const sheet = document.querySelector(".wb-sheet");
const decimalMark = document.documentElement.lang === "bs" ? "," : ".";

// Amounts are whole numbers over a power of ten: no floats.
function exact(text) {
  const found = text.trim().match(/^(\d{1,12})(?:[.,](\d{0,6}))?$/);
  return found && { digits: BigInt(found[1] + (found[2] ?? "")), decimals: (found[2] ?? "").length };
}

// As other_figure in workbench/editor/saving.py.
function otherFigure(amount, known, charged) {
  const vat = exact(sheet.dataset.vat);
  const hundred = 100n * 10n ** BigInt(vat.decimals);
  const [times, over] = known === "net" ? [hundred + vat.digits, hundred] : [hundred, hundred + vat.digits];
  let decimals = Math.max(amount.decimals, known === "gross" && charged === "net" ? 4 : 2);
  if (known === "net" && charged === "gross") decimals = 2;
  const divisor = over * 10n ** BigInt(amount.decimals);
  const rounded = (2n * amount.digits * times * 10n ** BigInt(decimals) + divisor) / (2n * divisor);
  const digits = rounded.toString().padStart(decimals + 1, "0");
  return digits.slice(0, -decimals) + decimalMark + digits.slice(-decimals).replace(/0+$/, "").padEnd(2, "0");
}

// Net and gross fill each other, until both have been typed: a printed pair need not agree exactly.
function fillOtherFigure(input) {
  const price = input.closest("[data-charged]");
  const known = input.name.split("/").pop();
  if (!price || !["net", "gross"].includes(known)) return;
  const other = price.querySelector(`[name$="/${known === "net" ? "gross" : "net"}"]`);
  const amount = exact(input.value);
  input.dataset.typed = input.value;
  if (other.dataset.typed || (input.value && !amount)) return;
  other.value = amount ? otherFigure(amount, known, price.dataset.charged) : "";
  markChanged(other);
}

function markChanged(input) {
  if ("defaultValue" in input) input.classList.toggle("changed", input.value !== input.defaultValue);
}

// What belongs to a part that is switched off, or is being removed, is out of reach.
function applySwitches() {
  const off = [...sheet.querySelectorAll("[data-switch]:not(:checked)")].map((each) => `${each.name}/`);
  for (const part of sheet.querySelectorAll("[data-within]")) {
    part.inert = off.some((path) => part.dataset.within.startsWith(path));
  }
}

function addRow(list) {
  const rows = list.querySelector("[data-rows]");
  rows.insertAdjacentHTML("beforeend", list.querySelector("template").innerHTML.replaceAll("+blank", `+${Date.now()}${rows.children.length}`));
  const row = rows.lastElementChild;
  row.querySelectorAll("input.picker").forEach(addPicker);
  row.querySelectorAll("input[data-calendar]").forEach(addCalendar);
  applySwitches();
  row.querySelector("input[type=text]").focus();
}

sheet.addEventListener("input", ({ target }) => {
  if (target.matches("[data-filter]")) {
    for (const row of target.closest(".wb-list").querySelectorAll("tbody tr")) {
      row.hidden = !unaccented(row.cells[0].textContent).includes(unaccented(target.value));
    }
    return;
  }
  sheet.classList.add("unsaved");
  markChanged(target);
  if (target.matches("[data-switch]")) applySwitches();
  if (target.type !== "text" || target.name.endsWith("/section")) return;
  fillOtherFigure(target);
  const example = target.closest(".wb-cell")?.querySelector(".wb-example input");
  if (example) example.checked = false;
});
sheet.addEventListener("change", ({ target }) => target.name && sheet.classList.add("unsaved"));
sheet.addEventListener("click", ({ target }) => target.closest("[data-add]") && addRow(target.closest(".wb-list")));
sheet.addEventListener("submit", () => sheet.classList.remove("unsaved"));
sheet.addEventListener("keydown", (event) => event.key === "Enter" && event.target.matches("[data-filter]") && event.preventDefault());
window.addEventListener("beforeunload", (event) => sheet.classList.contains("unsaved") && event.preventDefault());

applySwitches();
sheet.querySelector(".wb-error")?.scrollIntoView({ block: "center" });
