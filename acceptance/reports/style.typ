// What a paper and a batch's report have in common: the content, the type, the colours, the footer.

// All that is printed. typesetting.py passes it in as JSON.
#let report = json(bytes(sys.inputs.report))

#let ink = rgb("#17324d")
#let hair = 0.3pt + luma(150)

#let body-text = (
  font: "Libertinus Serif",
  size: 9.5pt,
  lang: report.lang,
  number-width: "tabular",
  ligatures: false,
)

#let footer = context {
  set text(8.5pt)
  let page-number = counter(page).display("1 / 1", both: true)
  grid(columns: (1fr, auto), column-gutter: 1em, report.issue, page-number)
}

// The rule under the plant's name.
#let title-rule = line(length: 100%, stroke: 1.5pt + ink)

#let header-row(headings) = table.header(
  ..headings.map(words => table.cell(fill: luma(236), strong(words))),
)

// Let a word break between any two letters.
#let breakable(word) = word.clusters().map(box).join()

// A line through points, as the arguments of `curve`.
#let through(points) = (curve.move(points.first()), ..points.map(curve.line))
