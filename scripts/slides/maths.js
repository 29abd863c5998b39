// Typesets the formulas in the prose.
/* global renderMathInElement */

const delimiters = [
  { left: "$$", right: "$$", display: true },
  { left: "$", right: "$", display: false },
];
for (const prose of document.querySelectorAll(".prose")) renderMathInElement(prose, { delimiters });
