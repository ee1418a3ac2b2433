// The layout of a batch's report. content.py makes its content, and pdf.py scales its charts.
#import "../style.typ": *

// ---- Cells and sections

// A word wider than its cell, such as a long serial, breaks anywhere rather than overflow.
#let long-word = regex("\S{9}")
#let fitted(words) = if not words.contains(long-word) { words } else {
  layout(room => {
    let fit-word(word) = {
      let overflows = word.len() > 8 and measure(word).width > room.width
      if overflows { breakable(word) } else { word }
    }
    let fit-line(words) = words.split(" ").map(fit-word).join(" ")
    words.split("\n").map(fit-line).join(linebreak())
  })
}

// A name with a symbol comes as its letter, its primes, its subscript and the remaining words.
#let shown(cell) = if type(cell) == str { fitted(cell) } else {
  let (letter, primes, subscript, rest) = cell
  // An italic letter leans into its primes, and one prime must never be read for two.
  let spaced-primes = if primes != "" { h(0.18em) + primes }
  let lowered = sub(typographic: false, size: 0.78em, baseline: 0.2em, subscript)
  [#emph(letter)#spaced-primes#lowered#rest]
}

// A column with no share of the width holds figures.
#let draw-rows(section, rows) = {
  let draw-cell((cell, share)) = if share == "" { cell } else { shown(cell) }
  table(
    columns: section.shares.map(share => if share == "" { auto } else { int(share) * 1fr }),
    align: section.shares.map(share => if share == "" { right } else { left }),
    header-row(section.headings),
    ..rows.map(row => row.zip(section.shares).map(draw-cell)).flatten(),
  )
}

#let note(words) = block(above: 2.5mm, text(8.5pt, words))

#let draw-section(section) = {
  heading(section.title)
  if section.rows.len() > 0 { draw-rows(section, section.rows) }
  if section.note != "" { note(section.note) }
}

// ---- The first page

#let plant-name = {
  let (label, name) = report.plant
  if name == "" [#label #box(width: 100mm, line(length: 100%, stroke: 0.5pt))] else {
    text(13pt, strong(fitted(name)))
  }
}

#let facts = table(
  columns: (36mm, 1fr),
  inset: (x: 0pt, y: 3.6pt),
  align: horizon,
  ..report.facts.map(((label, fact)) => (label, text(10.5pt, fitted(fact)))).flatten(),
)

// The verdict is plain, black or dashed, so that a photocopy tells the three apart at a glance.
#let verdict = {
  let is-rejected = report.outcome == "rejected"
  let is-incomplete = report.outcome == "incomplete"
  let colour = if is-rejected { white } else { black }
  block(
    width: 100%,
    above: 4mm,
    below: 0pt,
    inset: 4.5mm,
    stroke: (thickness: 2pt, dash: if is-incomplete { "dashed" }),
    fill: if is-rejected { black } else if is-incomplete { luma(215) },
    align(center, text(21pt, tracking: 0.5pt, fill: colour, strong(report.verdict))),
  )
}

#let standing = {
  let (heading, answer, label, reason) = report.standing
  let is-no = answer == "no"
  let is-open = answer == "not_yet"
  block(
    width: 100%,
    above: 1.5mm,
    below: 0pt,
    inset: 2.5mm,
    stroke: (thickness: 1pt, dash: if is-open { "dashed" }),
    fill: if is-no { black } else if is-open { luma(215) },
    align(center, text(fill: if is-no { white } else { black }, {
      text(13pt, strong(heading + ": " + lower(label) + "."))
      h(2mm)
      text(10.5pt, reason)
    })),
  )
}

#let counts = table(
  columns: (1fr,) * report.counts.len(),
  align: center,
  stroke: hair,
  inset: 5pt,
  ..report.counts.map(((label, count)) => [#text(17pt, strong(count)) \ #label]),
)

#let titled(title, body) = {
  block(above: 4.5mm, below: 2mm, text(12pt, fill: ink, strong(title)))
  body
}

// The cautions, one version of the exceptions' rows, and the disposition.
#let notices(exceptions) = {
  // This mark has the next page give the exceptions in full.
  if exceptions != report.all_exceptions.rows [#metadata(none)<cut>]
  for caution in report.cautions { block(above: 2.2mm, strong(caution)) }
  titled(report.exceptions.title, {
    if exceptions.len() > 0 {
      let rows = exceptions.map(((kind, count, details)) => (kind, strong(count), fitted(details)))
      table(
        columns: (66mm, auto, 1fr),
        align: (left, right, left),
        inset: (x: 6pt, y: 3pt),
        stroke: hair,
        ..rows.flatten(),
      )
    }
    if report.exceptions.absent != "" { block(above: 2mm, text(0.9em, report.exceptions.absent)) }
  })
  let (label, disposition) = report.disposition
  titled(label, text(1.1em, fitted(disposition)))
}

#let first-findings(count) = {
  let findings = report.findings
  titled(findings.title, {
    draw-rows(findings, findings.rows.slice(0, count))
    if count < findings.rows.len() { note(report.continued) }
  })
}

// The signatures must stay on the first page, and every exception must keep its count there. What
// gives way is first the findings, then the exceptions' details, and last the size of the type.
#let as-much-as-fits = layout(room => {
  let fits(body) = measure(body, width: room.width).height <= room.height
  let (..detailed, bare) = report.exceptions.versions

  for count in range(calc.min(report.findings.rows.len(), 20), 0, step: -1) {
    let body = notices(detailed.first()) + first-findings(count)
    if fits(body) { return body }
  }
  let choices = detailed.map(version => (9.5pt, version)) + ((8pt, detailed.last()), (8pt, bare))
  for (size, version) in choices {
    let body = text(size, notices(version))
    if fits(body) { return body }
  }
  text(6.5pt, notices(bare))
})

// Two rows for each signer: the lines to write on, and what belongs on each.
#let signature(signer) = (
  grid.cell(align: bottom, box(height: 10mm, align(bottom, signer))),
  ..report.blanks.map(_ => grid.cell(stroke: (bottom: 0.5pt), [])),
  [],
  ..report.blanks.map(blank => pad(top: 1mm, align(center, text(7.5pt, blank)))),
)

#let signatures = grid(
  columns: (36mm, 3fr, 2fr, 1.4fr),
  column-gutter: 4mm,
  ..report.signatures.map(signature).flatten(),
)

// ---- Charts

// A run chart, with a histogram on its right. Heights come as shares of the frame.
#let draw-chart(chart) = block(breakable: false, {
  let width = 54mm
  let height = 27mm
  let histogram-width = 17mm
  let count = chart.points.len()
  let down(share) = height * (1 - share)

  block(below: 2mm, text(9pt, strong(shown(chart.title))))
  pad(left: 13mm, bottom: 3mm, box(width: width + histogram-width, height: height, stroke: hair, {
    for (low, high, length) in chart.bars {
      let bar = rect(
        width: 0.92 * histogram-width * length,
        height: height * (high - low),
        fill: luma(165),
        stroke: 0.3pt + white,
      )
      place(dx: width, dy: down(high), bar)
    }
    place(dx: width, line(angle: 90deg, length: height, stroke: hair))

    for (start, end, level) in chart.limits {
      // The last gear's limits run on across the histogram.
      let length = width * (end - start) / count + if end == count { histogram-width } else { 0mm }
      let limit = line(length: length, stroke: (dash: "dashed", thickness: 0.8pt))
      place(dx: width * start / count, dy: down(level), limit)
    }
    for (level, label) in chart.labels {
      place(dx: -16mm, dy: down(level) - 1mm, box(width: 15mm, align(right, text(7.5pt, label))))
    }
    place(dy: height + 1mm, box(width: width, text(7pt)[1 #h(1fr) #if count > 1 { count }]))

    let on-page((index, level)) = (width * (index + 0.5) / count, down(level))
    let points = chart.points.enumerate().map(on-page)
    place(curve(stroke: 0.4pt + ink, ..through(points)))
    for ((x, y), failed) in points.zip(chart.failed) {
      if failed or count <= 80 {
        let radius = if failed { 2.2pt } else { 0.9pt }
        let dot = circle(radius: radius, fill: if failed { black } else { ink })
        place(dx: x - radius, dy: y - radius, dot)
      }
    }
  }))
})

#let charts = if report.charts.len() > 0 {
  heading(report.charts_title)
  block(sticky: true, note(report.charts_note))
  for pair in report.charts.chunks(2) {
    let row = grid(columns: (1fr, 1fr), column-gutter: 5mm, align: bottom, ..pair.map(draw-chart))
    block(breakable: false, above: 4mm, row)
  }
}

// ---- Every gear's values

#let marked-value((value, mark)) = {
  let marked = strong(fitted(mark + " " + value))
  if mark == "" {
    fitted(value)
  } else if mark.starts-with("×") {
    table.cell(fill: black, text(white, marked))
  } else {
    marked
  }
}

// One table of all the gears, with the characteristics at these positions.
#let values-table(values, key-widths, positions) = {
  let gear-row((keys, cells, accepted, caveat)) = {
    let key-cells = keys.map(key => if accepted { fitted(key) } else { strong(fitted(key)) })
    if caveat != "" { key-cells.at(1) += linebreak() + text(0.9em, caveat) }
    key-cells + positions.map(position => marked-value(cells.at(position)))
  }
  table(
    columns: key-widths + (1fr,) * positions.len(),
    align: (column, _) => if column < 2 { left } else { right },
    inset: 2.8pt,
    fill: (_, row) => if row > 0 and not values.accepted.at(row - 1) { luma(244) },
    header-row(values.keys + positions.map(position => shown(values.headings.at(position)))),
    ..values.gears.zip(values.cells, values.accepted, values.caveats).map(gear-row).flatten(),
  )
}

// The characteristics are shared evenly among as many tables as they need.
#let values-tables(values) = {
  let longest-serial = calc.max(..values.gears.map(keys => keys.first().clusters().len()))
  let serial-width = calc.clamp(longest-serial, 7, 18) * 1.9mm
  let key-widths = (serial-width, 24mm, auto).slice(0, values.keys.len())

  let columns-a-table = 9
  if longest-serial > 10 { columns-a-table -= 2 }
  if values.keys.len() > 2 { columns-a-table -= 1 }
  if values.headings.any(name => type(name) == str and name.contains(long-word)) {
    columns-a-table -= 1
  }

  set text(8.5pt)
  let count = values.headings.len()
  if count == 0 {
    values-table(values, key-widths, ())
  } else {
    let tables = calc.ceil(count / columns-a-table)
    for positions in range(count).chunks(calc.ceil(count / tables)) {
      values-table(values, key-widths, positions)
    }
  }
}

// ---- The report

#let header = context if here().page() > 1 {
  set text(8.5pt)
  let letters = report.subject.clusters()
  grid(
    columns: (auto, 1fr),
    align: (left, right),
    inset: (bottom: 4pt),
    stroke: (bottom: hair),
    strong(report.title),
    letters.slice(0, calc.min(70, letters.len())).join(),
  )
}

#set document(title: report.title + ": " + report.subject)
#set text(..body-text)
#set page(
  paper: "a4",
  margin: (left: 20mm, right: 15mm, top: 20mm, bottom: 20mm),
  header: header,
  footer: footer,
)
#show heading: set text(12pt, fill: ink)
#show heading: set block(above: 6mm, below: 2.5mm)
#set table(stroke: (x: none, y: hair), inset: (x: 4pt, y: 3.8pt))
#show table: set par(leading: 0.5em)

#plant-name
#block(above: 3mm, below: 6mm, title-rule)
#block(below: 3.5mm, text(22pt, fill: ink, strong(report.title)))
#block(below: 5mm, text(10.5pt, report.issue))
#facts
#verdict
#standing
#block(above: 2mm, counts)
#block(height: 1fr, above: 3mm, as-much-as-fits)
#block(breakable: false, signatures)
#pagebreak()

#context if query(<cut>).len() > 0 { draw-section(report.all_exceptions) }
#report.before.map(draw-section).join()
#charts

#heading(report.values.title)
#block(sticky: true, note(report.values.note))
#values-tables(report.values)
#report.after.map(draw-section).join()
