# For .ci/systems: every rule and every output, from as few jobs as can give them.
grid_splits: 2
studies:
  registration: {chains: 4, draws: 100, tuning: 40, samplers: [shrink, rwmh], overrides: {rwmh: {draws: 200}}}
  mixture: {chains: 1, draws: 2000, samplers: &two [shrink, rwmh]}
  mixture_by_kappa: {chains: 2, draws: 2000, samplers: *two, sweep: {values: [100]}}
  curve: {draws: 6000, measured_draws: 2000, samplers: [shrink]}
  curve_d5: &least {chains: 2, draws: 2000, samplers: [shrink]}
  curve_by_kappa: {<<: *least, sweep: {values: [100]}}
  curve_by_dim: {<<: *least, sweep: {values: [3]}}
  bingham_d10: *least
  bingham_d50: *least
  registration_repeats: {<<: *least, draws: 50}
  mixture_repeats: *least
  bingham_d10_repeats: *least
  bingham_d50_repeats: *least
  authors_mixture: {<<: *least, sweep: {values: [50]}}
  authors_bingham: *least
experiments:
  ring:
    target: {kind: function, file: examples/ring.py, dim: 5, parameters: {kappa: 10, height: 0.5}}
    samplers: [rwmh]
    chains: 2
    draws: 1000
    sweep: {parameter: kappa, values: [10]}
    overrides: {rwmh: {sweep: {parameter: stepsize, values: [0.1, 1]}}}
leaderboard: {samplers: [shrink], only: [bingham_d10], runs: 6, scale: 0.01}
