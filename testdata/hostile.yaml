name: "</title><img src=http://localhost:9/x>"
title: <script>$&_%\input{x}
description: "# ~^^5c `code` [link](x) *bold* | \\end{document} ünï 流行 😀 \e[2J a_very_long_word_aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa"
source: "]]><!-- $$"
time: {stop: 50, unit: "<b>%}"}
dimensions:
  group: ['<script>$\input{x}', "65+ | \"&%#"]
compartments:
  S[group]: {initial: 99, doc: "</td><script>alert(1)</script>", symbol: "}$<script>^%"}
  感染[group]: {initial: 1, unit: '\write18{x}'}
parameters:
  β_1: {value: 0.01, doc: "a & b \\\\ c"}
  _γ: 0.2
flows:
  - S[group] -> 感染[group]: β_1*S[group]*sum(感染)
  - 感染[group] -> S[group]: _γ*感染[group]
scenarios:
  "<script>%$": {set: {β_1: 0.001}}
checks:
  - claim: R0 < 1
    erratum: "<script>\\input{x} | 100%"
  - final(S['<script>$\input{x}']) > 0
