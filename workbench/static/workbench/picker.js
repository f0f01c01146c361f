// Turns an input of codes into removable names with a search box. Choices are [code, name, other names…].
const countries = JSON.parse(document.getElementById("countries").textContent);
const MOST_SUGGESTIONS = 8;

function unaccented(text) {
  return text.trim().toLowerCase().replaceAll("đ", "d").normalize("NFD").replace(/\p{M}/gu, "");
}

function element(tag, properties = {}) {
  return Object.assign(document.createElement(tag), properties);
}

function addPicker(input) {
  const choices = input.dataset.choices ? JSON.parse(input.dataset.choices) : countries;
  const named = (text) => choices.find((choice) => choice.some((name) => unaccented(name) === unaccented(text)));
  const nameOf = (code) => choices.find((choice) => choice[0] === code)?.[1] ?? code;
  const items = (text) => text.split(/[,;\n]/).map((item) => item.trim()).filter(Boolean);
  const frame = element("div", { className: `ob-input wb-picker${input.ariaInvalid ? " invalid" : ""}` });
  const chips = element("span", { className: "chips" });
  const search = element("input", { type: "text", placeholder: input.dataset.hint, ariaLabel: input.ariaLabel, role: "combobox", id: input.id });
  const list = element("div", { role: "listbox", id: `${input.id}:choices`, hidden: true });
  let chosen = items(input.value);
  let highlighted = 0;

  function draw() {
    const sorted = chosen.toSorted((one, other) => nameOf(one).localeCompare(nameOf(other), "hr"));
    chips.replaceChildren(...sorted.map((code) => {
      const chip = element("span", { className: named(code) ? "chip" : "chip unknown", textContent: nameOf(code) });
      const label = `${input.form.dataset.remove}: ${nameOf(code)}`;
      // Hundreds of tab stops would bury the next field: from the keyboard, picking a chosen name removes it.
      const remove = element("button", { type: "button", textContent: "×", ariaLabel: label, tabIndex: -1 });
      remove.addEventListener("click", () => choose(chosen.filter((other) => other !== code)));
      chip.append(remove);
      return chip;
    }));
  }

  function choose(codes) {
    chosen = [...new Set(codes)];
    input.value = chosen.join(", ");
    input.dispatchEvent(new Event("change", { bubbles: true }));
    search.value = "";
    suggest();
    draw();
  }

  function toggle(code) {
    choose(chosen.includes(code) ? chosen.filter((other) => other !== code) : [...chosen, code]);
  }

  // A name that is not known stays, in red, and the server says what is wrong with it.
  function addTyped(text) {
    choose([...chosen, ...items(text).map((item) => named(item)?.[0] ?? item)]);
  }

  function suggest() {
    const typed = unaccented(search.value);
    const rank = (choice) => (choice === named(typed) ? 0 : unaccented(choice[1]).startsWith(typed) ? 1 : 2);
    const open = typed || (choices !== countries && document.activeElement === search);
    const matches = open ? choices.filter((choice) => choice.some((name) => unaccented(name).includes(typed))) : [];
    list.replaceChildren(...matches.toSorted((one, other) => rank(one) - rank(other)).slice(0, MOST_SUGGESTIONS).map(([code, name]) => {
      const option = element("div", { role: "option", textContent: name, className: chosen.includes(code) ? "chosen" : "" });
      option.dataset.code = code;
      option.addEventListener("mousedown", (event) => { event.preventDefault(); toggle(code); });
      return option;
    }));
    list.hidden = !matches.length;
    search.ariaExpanded = String(!list.hidden);
    highlight(0);
  }

  function highlight(index) {
    highlighted = (index + list.children.length) % (list.children.length || 1);
    [...list.children].forEach((option, place) => { option.ariaSelected = String(place === highlighted); });
  }

  search.addEventListener("input", (event) => {
    event.stopPropagation();
    if (/[,;]/.test(search.value)) addTyped(search.value);
    else suggest();
  });
  search.addEventListener("paste", (event) => {
    event.preventDefault();
    addTyped(event.clipboardData.getData("text").replace(/\.\s*$/, ""));
  });
  search.addEventListener("focus", suggest);
  search.addEventListener("blur", () => (search.value ? addTyped(search.value) : suggest()));
  search.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) highlight(highlighted + step);
    else if (event.key === "Escape") list.hidden = true;
    else if (event.key !== "Enter") return;
    else if (!list.hidden) toggle(list.children[highlighted].dataset.code);
    else if (search.value) addTyped(search.value);
    event.preventDefault();
  });
  frame.addEventListener("click", (event) => event.target === frame && search.focus());

  search.setAttribute("aria-controls", list.id);
  input.type = "hidden";
  input.removeAttribute("id");
  input.after(frame);
  frame.append(chips, search, list);
  draw();
}

document.querySelectorAll("input.picker").forEach(addPicker);
