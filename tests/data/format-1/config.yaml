experiments:
  stored:
    acf_lags: 200
    burnin: 0.1
    chains: 2
    choose_alpha_by: ess
    coordinate: 1
    count_modes: false
    draws: 20
    jump_bins: 60
    keep_chains: true
    marginal_bins: 60
    overrides: {}
    samplers: [shrink]
    start: uniform
    stop_at_success: false
    target: {dim: 3, kappa: 5, kind: vmf, seed: 0}
    tuning: 0
format_version: 1
grid_splits: 4
illustration:
  target:
    kappa: 14
    kind: vmf_mixture
    modes:
    - [0, 0.72, 0.69]
    - [-0.68, -0.36, 0.64]
    - [0.66, -0.42, 0.62]
    seed: 0
note: ''
own_samplers: {}
results: results
samplers:
  hmc: {n_steps: 10, stepsize: 0.1}
  mixture_mh:
    alphas: [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1]
    stepsize: 0.1
  rwmh: {stepsize: 0.1}
  shrink: {variant: printed}
seed: 1
structures:
  download: missing
  folder: data
  retries: 3
  target_origins:
    1AKE: [24.27020886, 44.5905393, 23.3856738]
  timeout: 30
  url: https://files.rcsb.org/download
studies:
  authors_bingham:
    acf_lags: 3000
    burnin: 0.1
    chains: 10
    choose_alpha_by: ess
    coordinate: -1
    draws: 100000
    jump_bins: 60
    marginal_bins: 100
    overrides:
      shrink: {variant: authors}
    samplers: [shrink]
    start: mode
    stop_at_success: false
    target: {dim: 10, kappa: 30, kind: bingham, seed: 6982}
    trace_draws: 100000
    tuning: 0
  authors_mixture:
    burnin: 0.1
    chains: 10
    choose_alpha_by: ess
    coordinate: 1
    draws: 100000
    overrides:
      shrink: {variant: authors}
    samplers: [shrink]
    start: uniform
    stop_at_success: false
    sweep:
      parameter: kappa
      values: [50, 500]
    target: {components: 5, dim: 10, kappa: 100, kind: vmf_mixture, seed: 1234}
    tuning: 0
  bingham_d10:
    acf_lags: 3000
    burnin: 0.1
    chains: 10
    choose_alpha_by: ess
    coordinate: -1
    draws: 100000
    jump_bins: 60
    marginal_bins: 100
    overrides: {}
    samplers: [reject, shrink, rwmh, hmc]
    start: mode
    stop_at_success: false
    target: {dim: 10, kappa: 30, kind: bingham, seed: 6982}
    trace_draws: 100000
    tuning: 0
  bingham_d50:
    acf_lags: 3000
    burnin: 0.1
    chains: 10
    choose_alpha_by: ess
    coordinate: -1
    draws: 100000
    jump_bins: 60
    marginal_bins: 100
    overrides: {}
    samplers: [reject, shrink, rwmh, hmc]
    start: mode
    stop_at_success: false
    target: {dim: 50, kappa: 300, kind: bingham, seed: 6982}
    trace_draws: 100000
    tuning: 0
  curve:
    acf_lags: 500
    burnin: 0.2
    cells: 1500
    chains: 1
    choose_alpha_by: ess
    coordinate: 1
    draws: 1000000
    jump_bins: 60
    last_draws: 5000
    measured_draws: 100000
    overrides: {}
    samplers: [reject, shrink, rwmh, hmc]
    start: uniform
    stop_at_success: false
    target: {dim: 3, kappa: 500, kind: curve, knots: 10, seed: 4562, stride: 0.5}
    tuning: 0
  curve_by_dim:
    burnin: 0.2
    chains: 10
    choose_alpha_by: ess
    coordinate: 1
    draws: 1000000
    measure_like: curve
    overrides: {}
    samplers: [reject, shrink, rwmh, hmc]
    start: uniform
    stop_at_success: false
    sweep:
      parameter: dim
      values: [3, 6, 9, 12, 15, 18, 21, 24]
    target: {dim: 3, kappa: 500, kind: curve, knots: 10, seed: 4562, stride: 0.5}
    tuning: 0
  curve_by_kappa:
    burnin: 0.2
    chains: 10
    choose_alpha_by: ess
    coordinate: 1
    draws: 1000000
    overrides: {}
    samplers: [reject, shrink, rwmh, hmc]
    start: uniform
    stop_at_success: false
    sweep:
      parameter: kappa
      values: [100, 200, 300, 400, 500, 600, 700, 800]
    target: {dim: 5, kappa: 500, kind: curve, knots: 10, seed: 4562, stride: 0.5}
    tuning: 0
  curve_d5:
    burnin: 0.2
    chains: 1
    choose_alpha_by: ess
    coordinate: 1
    draws: 1000000
    overrides: {}
    samplers: [reject, shrink, rwmh, hmc]
    start: uniform
    stop_at_success: false
    target: {dim: 5, kappa: 800, kind: curve, knots: 10, seed: 4562, stride: 0.5}
    tuning: 0
  mixture:
    acf_lags: 80000
    burnin: 0.1
    chains: 1
    choose_alpha_by: mode_kl
    coordinate: 1
    count_modes: true
    draws: 1000000
    jump_bins: 60
    marginal_bins: 100
    overrides:
      mixture_mh: {burnin: 0.2}
    samplers: [reject, shrink, rwmh, mixture_mh, hmc]
    start: uniform
    stop_at_success: false
    target: {components: 5, dim: 10, kappa: 100, kind: vmf_mixture, seed: 1234}
    tuning: 0
  mixture_by_kappa:
    burnin: 0.1
    chains: 10
    choose_alpha_by: ess
    coordinate: 1
    draws: 1000000
    measure_like: mixture
    overrides:
      mixture_mh: {burnin: 0.2}
    samplers: [reject, shrink, rwmh, mixture_mh, hmc]
    start: uniform
    stop_at_success: false
    sweep:
      parameter: kappa
      values: [50, 100, 150, 200, 250, 300, 350, 400, 450, 500]
    target: {components: 5, dim: 10, kappa: 100, kind: vmf_mixture, seed: 1234}
    tuning: 0
  mixture_repeats:
    burnin: 0.1
    chains: 10
    choose_alpha_by: ess
    coordinate: 1
    draws: 1000000
    measure_like: mixture
    overrides:
      mixture_mh: {burnin: 0.2}
    samplers: [reject, shrink, rwmh, mixture_mh, hmc]
    start: uniform
    stop_at_success: false
    target: {components: 5, dim: 10, kappa: 100, kind: vmf_mixture, seed: 1234}
    tuning: 0
  registration:
    burnin: 0
    chains: 200
    choose_alpha_by: ess
    coordinate: 1
    draws: 2000
    overrides:
      hmc: {stepsize: 0.001}
      rwmh: {draws: 12000}
    samplers: [reject, shrink, rwmh, hmc]
    start: uniform
    stop_at_success: false
    success_above: -2300
    target: {kind: registration, omega: 0.4, sigma: 1, source: 4AKE, target: 1AKE}
    tuning: 400
  registration_repeats:
    burnin: 0
    chains: 3800
    choose_alpha_by: ess
    coordinate: 1
    draws: 2000
    overrides: {}
    samplers: [reject, shrink]
    start: uniform
    stop_at_success: true
    success_above: -2300
    target: {kind: registration, omega: 0.4, sigma: 1, source: 4AKE, target: 1AKE}
    tuning: 0
views:
  curve: {azimuth: 75, elevation: 120}
