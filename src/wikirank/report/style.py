"""The style sheet of the report and of the comparison page."""

#: Series differ in their dashes too, for grey print and for colour-blind readers.
SERIES_STYLES = 6

STYLE = """
:root { color-scheme: light dark; --paper: #fdfdfb; --ink: #1d2329; --soft: #5c6670;
  --rule: #e3e5e4; --wash: #f2f4f3; --c0: #22689e; --c1: #c4621a; --c2: #2c8465;
  --c3: #9454a3; --c4: #b83d52; --c5: #77701f }
@media screen and (prefers-color-scheme: dark) {
  :root { --paper: #15191d; --ink: #e2e6e9; --soft: #9ca6af; --rule: #2d343a; --wash: #1e242a;
    --c0: #6db1e6; --c1: #eda05e; --c2: #63c4a0; --c3: #c898d6; --c4: #ec8797; --c5: #c9c268 }
}
* { box-sizing: border-box }
body { margin: 0 auto; padding: 2.2rem clamp(1rem, 4vw, 2.75rem); max-width: 72rem;
  background: var(--paper); color: var(--ink); overflow-wrap: anywhere;
  font: 15px/1.5 system-ui, -apple-system, "Segoe UI", Roboto, sans-serif;
  font-variant-numeric: tabular-nums; -webkit-text-size-adjust: 100%; print-color-adjust: exact }
h1 { margin: 0 0 .15rem; font-size: clamp(1.35rem, 4vw, 1.8rem); line-height: 1.25;
  font-weight: 600 }
h2 { margin: 0; font-size: 1.08rem; font-weight: 600; break-after: avoid }
p { margin: .7rem 0 0 }
code { font: .9em ui-monospace, Menlo, Consolas, monospace; white-space: nowrap }
.lead { margin: .1rem 0 .8rem; color: var(--soft); font-size: .9rem; break-after: avoid }
.caption { color: var(--soft); font-size: .9rem; break-before: avoid }
.note { padding: .5rem .8rem; border-left: 3px solid var(--c1); background: var(--wash);
  font-size: .9rem; break-inside: avoid }
.warning { margin: 0 0 .9rem; border-color: var(--c4) }
.warning strong { color: var(--c4) }
a { color: var(--c0); text-decoration: none }
a:hover, a:focus { text-decoration: underline }
.figures { display: grid; grid-template-columns: repeat(auto-fit, minmax(6.2rem, 1fr));
  gap: .8rem; margin: 1.3rem 0 0; padding: .9rem 0; border-block: 1px solid var(--rule) }
dt { color: var(--soft); font-size: .8rem }
dd { margin: 0; font-size: clamp(1rem, 2.4vw, 1.35rem); font-weight: 600 }
main { display: grid; grid-template-columns: minmax(0, 1fr); gap: 2.3rem 3rem; margin-top: 1.8rem }
@media screen and (min-width: 60rem) {
  main { grid-template-columns: repeat(2, minmax(0, 1fr)) }
  .wide { grid-column: 1 / -1 }
  .long { grid-row: span 2 }
}
footer { margin-top: 2.5rem; color: var(--soft); font-size: .8rem }
.scroll { overflow-x: auto }
.scroll + .scroll { margin-top: .8rem }
table { width: 100%; border-collapse: collapse; font-size: .86rem }
th, td { padding: .27rem 0 .27rem clamp(.55rem, 1.5vw, .8rem); text-align: right;
  border-bottom: 1px solid var(--rule); vertical-align: baseline }
th { color: var(--soft); font-weight: 500; vertical-align: bottom; overflow-wrap: break-word }
td { white-space: nowrap }
th:first-child, td:first-child { padding-left: 0 }
.text { text-align: left; white-space: normal }
td.text { min-width: 5.5em }
tr { break-inside: avoid }
.sure { color: var(--c2) }
.soft { color: var(--soft) }
details { margin-top: .7rem }
summary { color: var(--c0); font-size: .86rem; cursor: pointer; break-after: avoid }
figure { margin: 0 0 .6rem; break-inside: avoid }
figcaption { display: flex; flex-wrap: wrap; gap: .1rem 1.1rem; font-size: .8rem }
figcaption svg { width: 24px; height: 9px; margin-right: .4rem }
.plot { padding: 14px 16px 42px 56px }
.plot > svg { display: block; width: 100%; height: 200px }
.tall .plot > svg { height: 290px }
.plot svg { overflow: visible }
svg text { fill: var(--soft); font-size: 12px }
.grid { stroke: var(--rule) }
.goal { stroke: var(--soft); stroke-dasharray: 2 3 }
.line { fill: none; stroke: currentColor; stroke-width: 2; stroke-linejoin: round;
  vector-effect: non-scaling-stroke; stroke-dasharray: var(--dash, none) }
circle, rect { fill: currentColor }
.bar { display: grid; grid-template-columns: minmax(0, 7.5rem) minmax(0, 1fr) 4.6rem;
  gap: .6rem; align-items: center; padding: .22rem 0; font-size: .86rem }
.bar svg { width: 100%; height: 14px }
.bar > :last-child { text-align: right }
.bars h3 { margin: .6rem 0 0; color: var(--soft); font-size: .8rem; font-weight: 500 }
.s0 { color: var(--c0) }
.s1 { color: var(--c1); --dash: 7 3 }
.s2 { color: var(--c2); --dash: 2 3 }
.s3 { color: var(--c3); --dash: 9 3 2 3 }
.s4 { color: var(--c4); --dash: 4 4 }
.s5 { color: var(--c5); --dash: 13 4 }
@page { margin: 16mm }
@media print {
  :root { --paper: #fff; font-size: 14px }
  body { padding: 0; max-width: none; font-size: 1rem }
  main { display: block }
  section { margin-bottom: 1.8rem }
  .scroll { overflow: visible }
  details::details-content { content-visibility: visible }
  summary { color: var(--soft); list-style: none }
}
"""
