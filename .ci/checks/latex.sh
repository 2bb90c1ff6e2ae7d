# pdfLaTeX compiles every table, with just the packages that its first line names, and finds each one's label.
. "$(dirname "$0")/../common.sh"
kpsewhich booktabs.sty >/dev/null 2>&1 || install_from_debian texlive-latex-recommended
run_locally
enter_empty latex
cp "$work"/local/results/tables/{table1,leaderboard,experiments/ring}.tex .

# The marks that our tables use only at times, and a user's labels at their worst.
PYTHONPATH=$root/workflow python - <<'PYTHON'
from geosss_workflow.reporting.tables import Table

text = "[a] ≈\N{NO-BREAK SPACE}1k ± 2 † x1² x1·x2 R[0, 2] κ µs ≤ − – <b> & 5% #_{}~^\\|$ é"
rows = [[text, "$w_0 < σ$"], ["*", "1"]] * 40
Table([text, "b²"], rows[:2], 1, text, ["$w_0"]).write("wide.md", "wide.tex", is_wide=True)
Table([text, "b²"], rows, 1, text, ["$w_0"]).write("long.md", "long.tex", is_long=True)
PYTHON

for table in table1 leaderboard ring wide long; do
    packages=$(sed -En '1s/^% Needs the (.*) packages?\.$/\1/p' "$table.tex" | sed 's/ and /,/')
    cat >"with-$table.tex" <<TEX
\documentclass{article}
\usepackage{$packages}
\begin{document}
See Table~\ref{tab:$table}.
\input{$table}
\end{document}
TEX
    for _ in 1 2; do
        logged pdflatex -interaction=nonstopmode -halt-on-error "with-$table.tex"
    done
    if grep "undefined\|multiply defined\|Missing character" "with-$table.log"; then
        fail "$PWD/$table.tex lacks its label or a character"
    fi
done
echo "latex: every table compiles, with its caption and label."
