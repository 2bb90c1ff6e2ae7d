experiments:
  two_modes:
    target: {kind: vmf_mixture, kappa: 30, modes: [[1, 0, 0], [-1, 1, 0]], weights: [0.7, 0.3]}
    draws: 2e4
  ring:
    target: {kind: function, file: examples/ring.py, dim: 5, parameters: {kappa: 10, height: 0.5}}
    samplers: [reject, shrink, rwmh]
    sweep: {parameter: kappa, values: [10, 1000]}
  open_on_closed:
    target: {kind: registration, target: 1AKE, source: 4AKE, sigma: 1.5}
    samplers: [shrink, rwmh]
    chains: 20
    draws: 500
