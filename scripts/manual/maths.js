// Typesets the formulas that Sphinx has marked.
/* global katex */

for (const formula of document.querySelectorAll(".math")) {
  katex.render(formula.textContent, formula, { displayMode: formula.matches("div") });
}
