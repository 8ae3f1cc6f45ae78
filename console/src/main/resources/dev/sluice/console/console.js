"use strict";

// Keeps the parts of a page that are marked data-live up to date, by fetching the page again.
const REFRESH_MILLIS = 2000;
const lastSeen = new Map();

function replace(part, fresh) {
  const inUse = part.contains(document.activeElement) && document.activeElement.matches("input, select");
  if (inUse || lastSeen.get(part.id) === fresh.outerHTML) return;
  lastSeen.set(part.id, fresh.outerHTML);
  const focusable = "a, button, summary, [tabindex]";
  const focused = [...part.querySelectorAll(focusable)].indexOf(document.activeElement);
  const scrolled = [...part.querySelectorAll(".scroll")].map((box) => box.scrollLeft);
  for (const details of fresh.querySelectorAll("details[id]")) {
    details.open = document.getElementById(details.id)?.open ?? details.open;
  }
  part.replaceWith(fresh);
  fresh.querySelectorAll(".scroll").forEach((box, i) => (box.scrollLeft = scrolled[i] ?? 0));
  fresh.querySelectorAll(focusable)[focused]?.focus({ preventScroll: true });
}

async function refresh() {
  const parts = document.querySelectorAll("[data-live]");
  if (parts.length === 0) return;
  if (!document.hidden) {
    const answer = await fetch(location.href, { headers: { Accept: "text/html" } }).catch(() => null);
    document.getElementById("offline").hidden = Boolean(answer?.ok);
    if (answer?.ok) {
      const page = new DOMParser().parseFromString(await answer.text(), "text/html");
      parts.forEach((part) => replace(part, page.getElementById(part.id)));
    }
  }
  setTimeout(refresh, REFRESH_MILLIS);
}

document.querySelectorAll("[data-live]").forEach((part) => lastSeen.set(part.id, part.outerHTML));
setTimeout(refresh, REFRESH_MILLIS);

document.querySelector("textarea")?.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) event.target.form.requestSubmit();
});
