#let r = json(bytes(sys.inputs.report))
#let ink = rgb("#17324d")
#let pale = luma(236)
#let hair = 0.3pt + luma(150)

// A word wider than its cell, such as a long serial, breaks anywhere rather than overflow.
#let long-word = regex("\S{9}")
#let fitted(words) = if not words.contains(long-word) { words } else {
  layout(room => words.split("\n").map(line => line.split(" ").map(word => {
    if word.len() > 8 and measure(word).width > room.width { word.clusters().map(box).join() } else { word }
  }).join(" ")).join(linebreak()))
}
// A name with a symbol comes as its letter, primes, subscript and the remaining words.
#let shown(cell) = if type(cell) == str { fitted(cell) } else {
  let (letter, primes, index, rest) = cell
  // An italic letter leans into its primes, and one prime must never be read for two.
  [#emph(letter)#if primes != "" { h(0.18em) + primes }#sub(typographic: false, size: 0.78em, baseline: 0.2em, index)#rest]
}
#let headed(headings) = table.header(..headings.map(h => table.cell(fill: pale, strong(h))))
#let listed(s, rows) = table(
  columns: s.shares.map(share => if share == "" { auto } else { int(share) * 1fr }),
  align: s.shares.map(share => if share == "" { right } else { left }),
  headed(s.headings),
  ..rows.map(row => row.zip(s.shares).map(((cell, share)) => if share == "" { cell } else { shown(cell) })).flatten(),
)
#let note(words) = block(above: 2.5mm, text(8.5pt, words))
#let section(s) = {
  heading(s.title)
  if s.rows.len() > 0 { listed(s, s.rows) }
  if s.note != "" { note(s.note) }
}

#set document(title: r.title + ": " + r.subject)
#set text(font: "Libertinus Serif", size: 9.5pt, lang: r.lang, number-width: "tabular", ligatures: false)
#set page(paper: "a4", margin: (left: 20mm, right: 15mm, top: 20mm, bottom: 20mm),
  header: context if here().page() > 1 {
    set text(8.5pt)
    grid(columns: (auto, 1fr), align: (left, right), inset: (bottom: 4pt), stroke: (bottom: hair),
      strong(r.title), r.subject.clusters().slice(0, calc.min(70, r.subject.clusters().len())).join())
  },
  footer: context {
    set text(8.5pt)
    grid(columns: (1fr, auto), column-gutter: 1em, r.issue, counter(page).display("1 / 1", both: true))
  })
#show heading: set text(12pt, fill: ink)
#show heading: set block(above: 6mm, below: 2.5mm)
#set table(stroke: (x: none, y: hair), inset: (x: 4pt, y: 3.8pt))
#show table: set par(leading: 0.5em)

#{
  let (label, name) = r.plant
  if name == "" [#label #box(width: 100mm, line(length: 100%, stroke: 0.5pt))] else { text(13pt, strong(fitted(name))) }
}
#block(above: 3mm, below: 6mm, line(length: 100%, stroke: 1.5pt + ink))
#block(below: 3.5mm, text(22pt, fill: ink, strong(r.title)))
#block(below: 5mm, text(10.5pt, r.issue))
#table(columns: (36mm, 1fr), inset: (x: 0pt, y: 3.6pt), align: horizon,
  ..r.facts.map(((label, fact)) => (label, text(10.5pt, fitted(fact)))).flatten())
// Plain, black or dashed, so that a photocopy tells the verdicts apart at a glance.
#let rejected = r.outcome == "rejected"
#block(width: 100%, above: 4mm, below: 0pt, inset: 4.5mm,
  stroke: (thickness: 2pt, dash: if r.outcome == "incomplete" { "dashed" }),
  fill: if rejected { black } else if r.outcome == "incomplete" { luma(215) },
  align(center, text(21pt, tracking: 0.5pt, fill: if rejected { white } else { black }, strong(r.verdict))))
#block(above: 2mm, table(columns: (1fr,) * r.counts.len(), align: center, stroke: hair, inset: 5pt,
  ..r.counts.map(((label, count)) => [#text(17pt, strong(count)) \ #label])))
#let titled(title, body) = {
  block(above: 4.5mm, below: 2mm, text(12pt, fill: ink, strong(title)))
  body
}
#let notices(exceptions) = {
  if exceptions != r.all_exceptions.rows [#metadata(none)<cut>]
  for caution in r.cautions { block(above: 2.2mm, strong(caution)) }
  titled(r.exceptions.title, {
    if exceptions.len() > 0 {
      table(columns: (66mm, auto, 1fr), align: (left, right, left), inset: (x: 6pt, y: 3pt), stroke: hair,
        ..exceptions.map(((what, count, which)) => (what, strong(count), fitted(which))).flatten())
    }
    if r.exceptions.absent != "" { block(above: 2mm, text(0.9em, r.exceptions.absent)) }
  })
  titled(r.disposition.first(), text(1.1em, fitted(r.disposition.last())))
}
// The signatures must stay on this page. Every exception keeps its count; what gives way is first
// the findings, then the exceptions' details, and last the size of the type.
#block(height: 1fr, above: 3mm, layout(room => {
  let fits(body) = measure(body, width: room.width).height <= room.height
  let s = r.findings
  for count in range(calc.min(s.rows.len(), 20), 0, step: -1) {
    let body = notices(r.exceptions.versions.first()) + titled(s.title, {
      listed(s, s.rows.slice(0, count))
      if count < s.rows.len() { note(r.continued) }
    })
    if fits(body) { return body }
  }
  let (..detailed, bare) = r.exceptions.versions
  for (size, version) in detailed.map(each => (9.5pt, each)) + ((8pt, detailed.last()), (8pt, bare)) {
    if fits(text(size, notices(version))) { return text(size, notices(version)) }
  }
  text(6.5pt, notices(bare))
}))
#block(breakable: false, grid(columns: (36mm, 3fr, 2fr, 1.4fr), column-gutter: 4mm,
  ..r.signatures.map(who => (
    grid.cell(align: bottom, box(height: 10mm, align(bottom, who))), ..r.blanks.map(_ => grid.cell(stroke: (bottom: 0.5pt), [])),
    [], ..r.blanks.map(blank => pad(top: 1mm, align(center, text(7.5pt, blank)))),
  )).flatten()))
#pagebreak()

#context if query(<cut>).len() > 0 { section(r.all_exceptions) }
#r.before.map(section).join()

#let chart(c) = block(breakable: false, {
  let (w, h, bars) = (54mm, 27mm, 17mm)
  let count = c.points.len()
  let y(height) = h * (1 - height)
  block(below: 2mm, text(9pt, strong(shown(c.title))))
  pad(left: 13mm, bottom: 3mm, box(width: w + bars, height: h, stroke: hair, {
    for (low, high, bar) in c.bars {
      place(dx: w, dy: y(high), rect(width: 0.92 * bars * bar, height: h * (high - low), fill: luma(165), stroke: 0.3pt + white))
    }
    place(dx: w, line(angle: 90deg, length: h, stroke: hair))
    for (start, end, height) in c.limits {
      let length = w * (end - start) / count + if end == count { bars } else { 0mm }
      place(dx: w * start / count, dy: y(height), line(length: length, stroke: (dash: "dashed", thickness: 0.8pt)))
    }
    for (height, label) in c.labels { place(dx: -16mm, dy: y(height) - 1mm, box(width: 15mm, align(right, text(7.5pt, label)))) }
    place(dy: h + 1mm, box(width: w, text(7pt)[1 #std.h(1fr) #if count > 1 { count }]))
    let points = c.points.enumerate().map(((i, p)) => (w * (i + 0.5) / count, y(p)))
    place(curve(stroke: 0.4pt + ink, curve.move(points.first()), ..points.map(curve.line)))
    for ((x, y), failed) in points.zip(c.failed) {
      let radius = if failed { 2.2pt } else { 0.9pt }
      if failed or count <= 80 { place(dx: x - radius, dy: y - radius, circle(radius: radius, fill: if failed { black } else { ink })) }
    }
  }))
})
#if r.charts.len() > 0 {
  heading(r.charts_title)
  block(sticky: true, note(r.charts_note))
  for pair in r.charts.chunks(2) {
    block(breakable: false, above: 4mm, grid(columns: (1fr, 1fr), column-gutter: 5mm, align: bottom, ..pair.map(chart)))
  }
}

#heading(r.values.title)
#block(sticky: true, note(r.values.note))
#{
  let v = r.values
  let count = v.headings.len()
  let longest = calc.max(..v.gears.map(gear => gear.first().clusters().len()))
  let keys = (calc.clamp(longest, 7, 18) * 1.9mm, 24mm, auto).slice(0, v.keys.len())
  let wordy = v.headings.any(h => type(h) == str and h.contains(long-word))
  let room = 9 - 2 * int(longest > 10) - int(keys.len() > 2) - int(wordy)
  let tables = calc.max(1, calc.ceil(count / room))
  set text(8.5pt)
  for part in if count == 0 { ((),) } else { range(count).chunks(calc.ceil(count / tables)) } {
    table(columns: keys + (1fr,) * part.len(), align: (x, _) => if x < 2 { left } else { right }, inset: 2.8pt,
      fill: (_, y) => if y > 0 and not v.accepted.at(y - 1) { luma(244) },
      headed(v.keys + part.map(i => shown(v.headings.at(i)))),
      ..v.gears.zip(v.cells, v.accepted).map(((gear, cells, accepted)) => {
        gear.map(key => if accepted { fitted(key) } else { strong(fitted(key)) }) + part.map(i => {
          let (value, mark) = cells.at(i)
          let marked = strong(fitted(mark + " " + value))
          if mark == "" { fitted(value) } else if mark.starts-with("×") { table.cell(fill: black, text(white, marked)) } else { marked }
        })
      }).flatten())
  }
}
#r.after.map(section).join()
