"""The CSS of every report, for the screen and for print."""

STYLESHEET = """
@page { margin: 14mm }
body { font: 13px/1.45 system-ui, sans-serif; color: #222; background: #fff; margin: 2.5em auto;
       padding: 0 1em; overflow-wrap: anywhere;
       -webkit-print-color-adjust: exact; print-color-adjust: exact }
@media screen and (min-width: 920px) { body { zoom: 1.25 } }
@media print { body { margin: 0 auto; padding: 0 } }
h1 { font-size: 23px; margin: 0 }
h2 { font-size: 17px; margin: 1.3em 0 .5em; border-bottom: 1px solid #bbb }
h3 { font-size: 13px; margin: 1.3em 0 0 }
h2, h3 { break-after: avoid }
p { margin: .5em 0 }
section, figure, tr, .across, .facts { break-inside: avoid }
figure { margin: .8em 0 }
figcaption, .note { color: #555; font-size: 11px }
.note { break-before: avoid }
table { border-collapse: collapse; margin: 1.2em 0 .5em; font-variant-numeric: tabular-nums }
th, td { padding: .2em 0 .2em 1.2em; text-align: right; border-bottom: 1px solid #e3e3e3 }
th { border-color: #777; vertical-align: bottom }
tr > :first-child { text-align: left; padding-left: 0 }
.across, .facts, .list { width: 100%; table-layout: fixed }
.across *, .facts *, .list * { text-align: left }
.across tr > :first-child { width: 26% }
.across td { vertical-align: top }
.across td, .across th, .list { font-size: 12px; line-height: 1.3 }
.crowded th { font-size: 11px; font-weight: normal; vertical-align: top }
.crowded th:first-child { font-size: 12px; font-weight: bold; vertical-align: bottom }
.crowded tr > * + * { padding-left: .6em }
.crowded .number { display: block }
.list { font-size: 11px; table-layout: auto; overflow-wrap: break-word }
.list td { max-width: 16em }
.facts { margin-top: .4em; font-size: 12px }
.facts td:first-child { width: 45%; color: #555 }
.bar { display: block; height: 7px; min-width: 7px; margin-bottom: 1px }
.across small { display: block; color: #555; font-size: 10.5px }
.long { break-inside: auto }
.short { border-left: 4px solid #b3121b; padding: .1em .9em .3em; margin: 1em 0;
         background: #fdf4f2 }
.short h3 { margin-top: .5em }
.keyed { display: flex; flex-wrap: wrap; gap: .3em 16px; align-items: flex-start }
.key { flex: 1 1 150px; display: flex; flex-wrap: wrap; gap: .6em 16px; font-size: 12px }
.key > div { flex-basis: 150px; columns: 150px }
.key > div > * { display: block; margin-bottom: 2px; break-inside: avoid }
.key > div > span { padding-left: 23px; text-indent: -23px }
.key span span { text-indent: 0 }
.key strong { column-span: all }
.swatch { display: inline-block; width: 16px; height: 10px; margin-right: .4em;
          border: 1px solid #777; vertical-align: -1px }
.number { display: inline-block; width: 16px; line-height: 16px; margin-right: .35em;
          border: 2.5px solid; border-radius: 50%; font-size: 11px; font-weight: bold;
          text-align: center; white-space: nowrap }
svg { font-size: 11px }
figure > svg, .keyed > svg { display: block; max-width: 100%; height: auto }
.line { fill: none; stroke-linejoin: round; stroke-linecap: round }
.badge { font-weight: bold }
.badge circle { fill: #fff; stroke-width: 2.5 }
.label { font-weight: bold; stroke: #fff; paint-order: stroke; stroke-linejoin: round }
"""
