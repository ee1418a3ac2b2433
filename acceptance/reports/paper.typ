#let r = json(bytes(sys.inputs.report))
#let ink = rgb("#17324d")
#let red = rgb("#c0281d")
#let hair = 0.3pt + luma(150)
#let strokes = (
  line: 0.7pt + ink, joined: 0.4pt + ink, center: 0.7pt + rgb("#1a7f45"), tolerance: 0.9pt + red,
  faint: 0.25pt + luma(185), other: 0.9pt + rgb("#b86e00"),
  limit: (dash: "dashed", thickness: 0.7pt, paint: luma(70)),
)
// A long word, such as a serial, breaks anywhere rather than overflow.
#show regex("\S{26,}"): word => word.text.clusters().map(box).join()

#set document(title: r.title)
#set text(font: "Libertinus Serif", size: 9.5pt, lang: r.lang, number-width: "tabular", ligatures: false)
#set page(paper: "a4", margin: (left: 20mm, right: 15mm, top: 16mm, bottom: 18mm), footer: context {
  set text(8.5pt)
  grid(columns: (1fr, auto), column-gutter: 1em, r.issue, counter(page).display("1 / 1", both: true))
})
#show heading: set text(11pt, fill: ink)
#show heading: set block(above: 4.5mm, below: 2mm)
#set table(stroke: (x: none, y: hair), inset: (x: 4pt, y: 3.2pt))

#let dot(style) = if style == "signal" { circle(radius: 2.2pt, stroke: 0.8pt + red) } else { circle(radius: 1pt, fill: ink) }
#let sample(style) = box(width: 5mm, height: 2mm, align(center + horizon,
  if style == "bars" { rect(width: 3mm, height: 2mm, fill: luma(200)) }
  else if style in strokes { line(length: 5mm, stroke: strokes.at(style)) } else { dot(style) }))

#let plot(p) = layout(room => {
  let (edge, h) = (13mm, p.height * 1mm)
  let w = room.width - edge
  let at((x, y)) = (w * x, h * (1 - y))
  heading(p.title)
  set text(7.5pt)
  pad(left: edge, bottom: 6mm, box(width: w, height: h, stroke: hair, {
    for (y, label) in p.y_ticks {
      place(dy: h * (1 - y), line(length: w, stroke: 0.2pt + luma(215)))
      place(dx: -edge, dy: h * (1 - y) - 1mm, box(width: edge - 1mm, align(right, label)))
    }
    for (x, label) in p.x_ticks {
      place(dx: w * x, line(angle: 90deg, length: h, stroke: 0.2pt + luma(215)))
      place(dx: w * x - 12mm, dy: h + 1mm, box(width: 24mm, align(center, label)))
    }
    place(dx: -edge, box(height: h, width: 3mm, align(horizon, rotate(-90deg, reflow: true, p.y))))
    place(dy: h + 4.2mm, box(width: w, align(center, p.x)))
    for own in p.lines {
      for run in own.runs {
        let points = run.map(at)
        let path = (curve.move(points.first()), ..points.map(curve.line))
        if own.style == "bars" { place(curve(fill: luma(200), stroke: 0.4pt + luma(110), ..path)) }
        if own.style in strokes { place(curve(stroke: strokes.at(own.style), ..path)) }
        if own.style in ("dots", "signal") or (own.style == "joined" and points.len() <= 300) {
          let radius = if own.style == "signal" { 2.2pt } else { 1pt }
          for (x, y) in points { place(dx: x - radius, dy: y - radius, dot(own.style)) }
        }
      }
    }
  }))
  let named = p.lines.filter(own => own.name != "" and own.runs.len() > 0)
  if named.len() > 0 {
    block(above: 1.5mm, pad(left: edge, named.map(own => box[#sample(own.style) #own.name]).join([#std.h(3mm) ])))
  }
})

#let listed(s, rows) = table(
  columns: s.figures.enumerate().map(((i, figure)) => if s.columns == 1 and s.figures.len() > 6 { if i == 0 { auto } else { 1fr } } else if s.columns > 1 and i != 1 { auto } else if s.columns > 1 or i == 0 { 1fr } else { auto }),
  align: s.figures.map(figure => if figure { right } else { left }),
  inset: (x: if s.columns > 1 { 3pt } else { 6pt }, y: if s.columns > 1 { 2.4pt } else { 3.2pt }),
  table.header(..s.headings.map(h => table.cell(fill: luma(236), strong(h)))), ..rows.flatten())

#if r.plant != "" { text(12pt, strong(r.plant)) }
#block(above: 2mm, below: 4mm, line(length: 100%, stroke: 1.5pt + ink))
#block(below: 4mm, text(19pt, fill: ink, strong(r.title)))
#table(columns: (auto, 1fr) * 2, inset: (left: 0pt, right: 4mm, y: 3.2pt),
  ..r.facts.map(((label, fact)) => (text(luma(70), label), fact)).flatten())
#if r.verdict != "" {
  // Plain, black or dashed, so that a photocopy tells the conclusions apart.
  block(width: 100%, above: 3mm, below: 3mm, inset: 3mm,
    stroke: (thickness: 1.5pt, dash: if r.tone == "open" { "dashed" }),
    fill: if r.tone == "bad" { black } else if r.tone == "open" { luma(225) },
    align(center, text(15pt, fill: if r.tone == "bad" { white } else { black }, strong(r.verdict))))
}
#for remark in r.remarks { block(above: 2mm, below: 2mm, remark) }
#if r.is_signed {
  place(bottom, float: true, clearance: 8mm, grid(columns: (auto, 1fr) * 2, column-gutter: 3mm,
    ..r.signatures.map(who => (who, grid.cell(stroke: (bottom: 0.5pt), []))).flatten()))
}

#for s in r.blocks {
  if "plots" in s {
    block(breakable: false, above: 5mm, grid(columns: (1fr,) * s.plots.len(), column-gutter: 5mm, ..s.plots.map(plot)))
  } else {
    heading(s.title)
    if s.columns == 1 { listed(s, s.rows) } else {
      set text(8pt)
      for page in s.rows.chunks(s.columns * 20) {
        let parts = page.chunks(calc.ceil(page.len() / s.columns))
        block(breakable: false, grid(columns: (1fr,) * s.columns, column-gutter: 4mm, ..parts.map(rows => listed(s, rows))))
      }
    }
    if s.note != "" { block(above: 2mm, text(8.5pt, s.note)) }
  }
}
