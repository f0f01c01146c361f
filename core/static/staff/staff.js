// The site runs no inline script, so pages ask for these by attribute.

// <form data-confirm="Sure?"> or the same on its button. A form is also sent only once, however often it is clicked.
document.addEventListener("submit", (event) => {
  const form = event.target;
  const question = event.submitter?.dataset.confirm ?? form.dataset.confirm;
  const justSent = form.getAttribute("method") === "post" && Date.now() - form.dataset.sentAt < 1500;
  if (justSent || (question && !confirm(question))) event.preventDefault();
  else form.dataset.sentAt = Date.now();
});

// <select data-submit>: a filter that applies itself.
document.addEventListener("change", (event) => {
  if (event.target.matches("[data-submit]")) event.target.form.requestSubmit();
});

// "/" goes to the search box, unless the page is a list with a box of its own.
document.addEventListener("keydown", (event) => {
  const box = document.querySelector(".ob-header-search input:not([type=hidden])");
  if (event.key !== "/" || document.getElementById("searchbar")) return;
  if (box && !event.target.closest("input, textarea, select, [contenteditable]")) {
    event.preventDefault();
    box.select();
    box.focus();
  }
});

// A date is typed as the site writes it; the button beside it opens the browser's calendar.
function addCalendar(box) {
  const frame = Object.assign(document.createElement("span"), { className: "ob-date" });
  const picker = Object.assign(document.createElement("input"), { type: "date", tabIndex: -1, ariaHidden: "true" });
  const button = Object.assign(document.createElement("button"), {
    type: "button", className: "material-symbols-outlined", textContent: "calendar_month", title: box.dataset.calendar,
  });
  button.addEventListener("click", () => {
    const local = box.value.match(/^(\d\d)\.(\d\d)\.(\d{4})/);
    picker.value = local ? `${local[3]}-${local[2]}-${local[1]}` : box.value;
    picker.showPicker();
  });
  picker.addEventListener("change", () => {
    const isLocal = picker.value && document.documentElement.lang === "bs";
    box.value = isLocal ? `${picker.value.split("-").reverse().join(".")}.` : picker.value;
    box.dispatchEvent(new Event("change", { bubbles: true }));
  });
  box.replaceWith(frame);
  frame.append(box, picker, button);
}

document.addEventListener("DOMContentLoaded", () => {
  document.querySelectorAll("input[data-calendar]:enabled").forEach(addCalendar);
  document.querySelector(".ob-sidebar [aria-current]")?.scrollIntoView({ block: "nearest" });
});
