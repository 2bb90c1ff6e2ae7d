# Every output from short chains and fewer settings. It shows that the workflow runs, not that the paper holds.

results: results-quick
note: Quick run, at reduced scale
grid_splits: 3

studies:
  registration:
    chains: 20
    draws: 200
    tuning: 40
    overrides:
      rwmh: {draws: 1200}
  mixture: {draws: 5e4, acf_lags: 4000}
  mixture_by_kappa: {chains: 4, draws: 1e4, sweep: {values: [50, 100, 500]}}
  curve: {draws: 2e4, measured_draws: 2e4}
  curve_by_kappa: {chains: 4, draws: 1e4, sweep: {values: [100, 400, 800]}}
  curve_by_dim: {chains: 4, draws: 1e4, sweep: {values: [3, 12, 24]}}
  curve_d5: {draws: 2e4}
  bingham_d10: &bingham {chains: 4, draws: 1e4, acf_lags: 1000}
  bingham_d50: *bingham
  registration_repeats: {chains: 20, draws: 200}
  mixture_repeats: {chains: 2, draws: 1e4}
  bingham_d10_repeats: *bingham
  bingham_d50_repeats: *bingham
  authors_mixture: {chains: 2, draws: 1e4, sweep: {values: [50]}}
  authors_bingham: *bingham

leaderboard: {runs: 6, scale: 0.05}
