// Lays out data.json. Its strings are only ever shown, never evaluated.
#let doc = json("data.json")
#let navy = rgb("#0b3d66")
#let ink = (plain: rgb("#1b1b1b"), good: rgb("#17603a"), bad: rgb("#a11d1d"))
#let wash = (good: rgb("#eaf5ee"), bad: rgb("#fbecec"))
#let shade = rgb("#edf1f5")

#set document(title: doc.title + ": " + doc.subject, date: none)
#set text(font: "Libertinus Serif", size: 10.5pt, fill: ink.plain, number-type: "lining", ligatures: false)
#set par(spacing: 0.85em)
#set page(
  paper: "a4",
  margin: (x: 20mm, y: 21mm),
  header: if doc.banner != none {
    block(width: 100%, fill: rgb("#fff3d6"), inset: 4pt, align(center, text(fill: ink.bad, weight: "bold", doc.banner)))
  },
  footer: context text(size: 8.5pt, fill: luma(80))[#doc.footer #h(1fr) Page #counter(page).display("1 of 1", both: true)],
)
#show heading: set block(above: 1.4em, below: 0.75em)
#show heading.where(level: 1): set text(size: 13.5pt, fill: navy)
#show heading.where(level: 2): set text(size: 11.5pt, fill: navy)
#show heading.where(level: 3): set text(size: 10.5pt)

#let caption(words) = text(size: 9.5pt, style: "italic", words)

#let paragraph(item) = if item.tone == "plain" {
  block(sticky: item.leads, item.text)
} else {
  block(
    sticky: item.leads, breakable: false, width: 100%, inset: 7pt, fill: wash.at(item.tone),
    stroke: (left: 2.5pt + ink.at(item.tone)), text(fill: ink.at(item.tone), weight: "bold", item.text),
  )
}

#let formula(item) = block(breakable: false, inset: (left: 1.5em), above: 0.7em, below: 1em, {
  set par(hanging-indent: 1.5em, spacing: 0.7em)
  for line in item.lines {
    par(for (mark, run) in line {
      if mark == "_" { sub(typographic: false, run) } else if mark == "^" { super(typographic: false, run) } else { run }
    })
  }
})

// typst remembers each call of a function, so a table is styled by column where it can be, and not cell by cell.
#let grid-of(item) = block(above: 1.2em, below: 1.2em, breakable: item.rows.len() > 14 or item.long, {
  let labelled = item.headings.len() == 0
  // A row with an empty first cell goes on from the one above.
  let goes-on = (if labelled { () } else { (false,) }) + item.rows.map(row => row.first().text == "") + (false,)
  let grouped = true in goes-on
  let rule = 0.4pt + rgb("#b9c2cb")
  let insets = range(item.widths.len()).map(x => (
    left: if x > 0 and item.numeric.at(x - 1) and not item.numeric.at(x) { 7pt } else { 3.5pt },
    right: 3.5pt,
    top: 4.5pt,
    bottom: 4.5pt,
  ))
  let gap(y) = if item.form { 13pt } else if goes-on.at(y) { 2.5pt } else { 4.5pt }
  let cells = ()
  for row in item.rows {
    let tall = row.any(cell => cell.text.len() > 400 or "\n" in cell.text)
    for cell in row {
      let words = if cell.tone == "plain" { cell.text } else { text(fill: ink.at(cell.tone), weight: "bold", cell.text) }
      cells.push(if tall { table.cell(breakable: true, words) } else { words })
    }
  }
  if item.title != none { block(sticky: true, below: 0.5em, caption(item.title)) }
  set text(size: 8.8pt)
  set table.cell(breakable: false)
  table(
    columns: item.widths.map(width => width * 1fr),
    align: item.numeric.map(numeric => if numeric { right } else { left }),
    inset: if grouped or item.form {
      (x, y) => insets.at(x) + if y > 0 { (top: gap(y), bottom: gap(y + 1)) } else { (:) }
    } else { insets },
    stroke: if grouped { (x, y) => (bottom: if not goes-on.at(y + 1) { rule }) } else { (bottom: rule, rest: none) },
    fill: if labelled { (shade, none) },
    ..if not labelled {
      (table.header(..item.headings.map(words => table.cell(fill: shade, align: bottom, strong(words)))),)
    },
    ..cells,
  )
})

#grid(
  columns: (3fr, 2fr),
  column-gutter: 1em,
  [#text(size: 21pt, weight: "bold", fill: navy, doc.title) #v(-6pt) #text(size: 14pt, doc.subject)],
  align(right, {
    if doc.logo { box(image(read("logo", encoding: none), height: 14mm, width: 45mm, fit: "contain")); linebreak() }
    text(size: 9.5pt, doc.imprint.join("\n"))
  }),
)
#line(length: 100%, stroke: 1.2pt + navy)

#for item in doc.blocks {
  if item.kind == "Heading" {
    if item.new_page { pagebreak(weak: true) }
    heading(level: item.level, item.text)
  } else if item.kind == "Paragraph" {
    paragraph(item)
  } else if item.kind == "Formula" {
    formula(item)
  } else if item.kind == "Table" {
    grid-of(item)
  } else if item.kind == "Photo" {
    block(breakable: false, above: 1.2em, below: 1.2em, context {
      let file = str(item.at("at")) + ".jpg"
      let size = measure(image(file))
      image(file, width: calc.min(150mm, 100mm * (size.width / size.height)))
      block(above: 0.6em, caption(item.caption))
    })
  } else {
    block(breakable: false, above: 1.2em, below: 1.2em, {
      image(bytes(item.svg), format: "svg", width: 150mm)
      block(above: 0.4em, caption(item.caption))
    })
  }
}
