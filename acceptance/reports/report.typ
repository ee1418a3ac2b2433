#let r = json(bytes(sys.inputs.report))
#set document(title: r.title)
#set text(font: "Libertinus Serif", size: 10pt, lang: r.lang, number-width: "tabular")
#set page(paper: "a4", margin: (x: 18mm, top: 18mm, bottom: 22mm), footer: context {
  set text(8pt)
  grid(columns: (1fr, auto), gutter: 1em, [#r.issue \ #r.footer], counter(page).display("1 / 1", both: true))
})
#show heading: set text(12pt)
#set table(stroke: (x: none, y: 0.3pt + gray), inset: (x: 4pt, y: 3.5pt))
#let headed(headings) = table.header(..headings.map(h => table.cell(fill: luma(230), strong(h))))
#let section(s) = {
  heading(s.title)
  set text(9pt)
  if s.rows.len() > 0 {
    table(columns: s.wide.map(w => if w { 1fr } else { auto }), headed(s.headings), ..s.rows.flatten())
  }
  s.note
}

#text(21pt, strong(r.title)) \
#r.issue
#v(4mm)
#table(columns: (42mm, 1fr), inset: (x: 0pt, y: 6pt), ..r.facts.map(f => (f.at(0), text(11.5pt, f.at(1)))).flatten())
#v(4mm)
// White on black unless accepted, so that a photocopy tells them apart at a glance.
#block(width: 100%, inset: 7mm, stroke: 2pt, fill: if r.accepted { none } else { black },
  align(center, text(22pt, fill: if r.accepted { black } else { white }, strong(r.verdict))))
#table(columns: (1fr,) * 4, align: center, stroke: 0.5pt, inset: 8pt,
  ..r.counts.map(c => [#text(18pt, strong(c.at(1))) \ #c.at(0)]))
#for caution in r.cautions { par(strong(caution)) }
#heading(r.disposition.at(0))
#text(11.5pt, r.disposition.at(1))
#v(1fr)
#for who in r.signatures.slice(0, 2) {
  grid(columns: (48mm, 1fr), who, [#v(3mm) #line(length: 100%, stroke: 0.5pt) #v(-3mm) #text(8pt, r.signatures.at(2))])
  v(7mm)
}
#pagebreak()

#r.before.map(section).join()

#let chart(c) = block(breakable: false, {
  let (w, h, bars) = (52mm, 26mm, 18mm)
  let x(i) = w * (i + 0.5) / c.points.len()
  let y(height) = h * (1 - height)
  text(8.5pt, strong(c.title))
  v(-2mm)
  pad(left: 12mm, box(width: w + bars, height: h, stroke: 0.3pt + gray, {
    for (i, bar) in c.bars.enumerate() {
      place(dx: w, dy: y((i + 1) / c.bars.len()), rect(width: 0.95 * bars * bar, height: 0.9 * h / c.bars.len(), fill: luma(160)))
    }
    place(dx: w, line(angle: 90deg, length: h, stroke: 0.3pt + gray))
    for limit in c.limits { place(dy: y(limit), line(length: w + bars, stroke: (dash: "dashed", thickness: 0.8pt))) }
    for (height, label) in c.labels { place(dx: -12mm, dy: y(height) - 1mm, box(width: 11mm, align(right, text(7pt, label)))) }
    let points = c.points.enumerate().map(((i, p)) => (x(i), y(p)))
    place(curve(stroke: 0.4pt, curve.move(points.first()), ..points.map(curve.line)))
    for (point, failed) in points.zip(c.failed) {
      let radius = if failed { 2pt } else { 0.8pt }
      if failed or points.len() <= 80 { place(dx: point.at(0) - radius, dy: point.at(1) - radius, circle(radius: radius, fill: black)) }
    }
  }))
})
#v(3mm)
#grid(columns: (1fr, 1fr), gutter: 5mm, ..r.charts.map(chart))

#heading(r.values.title)
#set text(9pt)
#r.values.note
#for part in range(r.values.headings.len()).chunks(9) {
  set text(8.5pt)
  table(columns: (auto, auto) + (1fr,) * part.len(), align: (col, _) => if col < 2 { left } else { right }, inset: 2.5pt,
    headed(r.values.keys + part.map(i => r.values.headings.at(i))),
    ..r.values.gears.zip(r.values.cells).map(((gear, cells)) => gear + part.map(i => {
      let (value, mark) = cells.at(i)
      if mark == "" { value } else { strong(mark + " " + value) }
    })).flatten())
}
#r.after.map(section).join()
