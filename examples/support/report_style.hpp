#pragma once

#include <string_view>

namespace example {

/// The report's style sheet. It uses only the reader's own fonts, so that the page loads nothing.
inline constexpr std::string_view report_style = R"css(
* { box-sizing: border-box; print-color-adjust: exact; -webkit-print-color-adjust: exact; }
body { margin: 0; background: #f3f5f7; color: #1f2933;
  font: 15px/1.55 system-ui, "Segoe UI", "Helvetica Neue", "Liberation Sans", Arial, sans-serif; }
main { max-width: 976px; margin: 0 auto; padding: 40px 48px 56px; background: #fff;
  border-top: 6px solid #1d5c96; }
h1 { margin: 0; font-size: 29px; line-height: 1.2; letter-spacing: -.01em; }
h2 { margin: 40px 0 12px; padding-bottom: 6px; font-size: 20px; border-bottom: 1px solid #d5dbe1; }
h3 { margin: 24px 0 6px; font-size: 16px; }
h1, h2, h3, p, li, dd, figcaption { overflow-wrap: anywhere; }
p { margin: 10px 0; }
a { color: #1d5c96; text-decoration: none; }
nav { display: flex; flex-wrap: wrap; gap: 2px 20px; margin: 16px 0 20px; font-size: 13.5px; }
.subtitle { margin: 6px 0 0; font-size: 16px; color: #52606d; }
.note { margin: 6px 0 0; font-size: 13px; color: #52606d; }
.warning { padding: 8px 14px; border-left: 4px solid #d9772b; background: #fdf4e9; font-size: 14px; }
.figures { display: flex; flex-wrap: wrap; gap: 12px; margin: 20px 0; }
.figures div { flex: 1 1 150px; padding: 12px 16px; border-radius: 6px; background: #eff4f9; }
.figures dt, .figures small { display: block; font-size: 13px; font-weight: 400; color: #52606d; }
.figures dd { margin: 0; font-size: 23px; font-weight: 600; line-height: 1.35; color: #17497a; }
figure { margin: 20px 0; }
figure.half { float: left; width: 48%; margin: 10px 2% 10px 0; }
main > :not(.half) { clear: both; }
.half + :not(.half) { padding-top: 14px; }
figcaption, summary { margin-bottom: 6px; font-size: 14.5px; font-weight: 600; }
summary { cursor: pointer; }
details { margin: 14px 0; }
.scroll { overflow-x: auto; }
table { border-collapse: collapse; font-size: 13.5px; font-variant-numeric: tabular-nums; }
figure > .scroll > table { min-width: 60%; }
th, td { padding: 4px 10px; text-align: left; vertical-align: top; border-bottom: 1px solid #e6eaee; }
th { vertical-align: bottom; color: #3e4c59; font-weight: 600; border-bottom: 1.5px solid #7b8794; }
.number { text-align: right; }
td.number { white-space: nowrap; }
td.strong { font-weight: 600; background: #eff4f9; }
td.good { color: #14694f; background: #e9f5ee; }
td.bad { color: #9c2a38; background: #fbecee; }
td.muted { color: #6b7785; }
pre { margin: 10px 0; padding: 10px 14px; border-radius: 6px; background: #f3f5f7;
  font: 13px/1.45 ui-monospace, Menlo, Consolas, "DejaVu Sans Mono", monospace;
  white-space: pre-wrap; overflow-wrap: anywhere; }
.legend { display: flex; flex-wrap: wrap; gap: 0 18px; margin: 0 0 4px; padding: 0;
  list-style: none; font-size: 12.5px; color: #3e4c59; }
.legend i { display: inline-block; width: 18px; margin-right: 6px; vertical-align: middle; }
.legend .solid { border-top: 2.5px solid; }
.legend .dashed { border-top: 2.5px dashed; }
.legend .block { width: 12px; height: 12px; background: currentColor; }
.legend .dot { width: 7px; height: 7px; border-radius: 50%; background: currentColor; }
svg { display: block; width: 100%; height: auto; overflow: visible; }
svg text { font-size: 12px; fill: #52606d; dominant-baseline: central; }
svg .value { fill: #1f2933; pointer-events: none; }
svg .light { fill: #fff; }
svg path { fill: none; stroke-linejoin: round; }
svg .grid { stroke: #e6eaee; }
svg .axis { stroke: #9aa5b1; }
svg .rule { stroke: #52606d; stroke-dasharray: 2 3; }
svg .line { stroke: currentColor; stroke-width: 1.8; }
svg .dashed { stroke-dasharray: 6 4; }
svg .band { fill: currentColor; }
svg .lone { stroke: currentColor; stroke-width: 6; }
svg .area { fill: currentColor; opacity: .25; }
@media screen and (max-width: 700px) {
  main { padding: 20px 14px; }
  figure.half { float: none; width: auto; }
}
@media print {
  @page { margin: 16mm 14mm; }
  body { background: #fff; zoom: .8; }
  main { max-width: none; padding: 16px 0 0; }
  nav { display: none; }
  h2, h3, figcaption, summary { break-after: avoid; }
  .chart, tr, .figures, .warning { break-inside: avoid; }
  .scroll { overflow: visible; }
  details::details-content { content-visibility: visible; }
}
)css";

}  // namespace example
