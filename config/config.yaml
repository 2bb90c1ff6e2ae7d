# The settings of "Geodesic Slice Sampling on the Sphere". config/README.md explains every key.
# To change a few, put just those in a file of your own and pass it with --configfile.

results: results # the folder that everything is written to
seed: 1 # of every chain. A target has a seed of its own, which is the authors'.
note: "" # printed on every figure

style: # of every figure. A change samples nothing.
  width: 7 # inches. A journal's single column is about 3.3.
  font: DejaVu Sans
  font_size: 8 # points
  colours: {} # as in {shrink: "#d55e00"}
  formats: [] # beside PDF and PNG: svg, eps, tiff or jpg
  notes: true # false leaves the line about changed settings off the figure. Its page keeps it.

samplers:
  shrink:
    variant: printed # or "authors": their code draws a new first proposal inside the bracket
  rwmh:
    stepsize: 0.1 # where tuning starts (×1.02 on acceptance, ×0.98 on rejection)
  mixture_mh:
    stepsize: 0.1
    alphas: [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0] # chances of a random-walk proposal; the best is shown
  hmc:
    stepsize: 0.1
    n_steps: 10 # leapfrog steps

own_samplers: {} # docs/own-sampler.md
experiments: {} # docs/own-experiment.md

structures:
  folder: data # looked in first, before the copies of 1AKE and 4AKE that come with the project
  download: missing # or "always", to fetch even those entries that are on disk
  url: https://files.rcsb.org/download
  timeout: 30 # seconds
  retries: 3
  # Rotations are about the origin. A source is centred on its centroid, and so is a target unless it is
  # listed here. The authors put 1AKE's origin 1.7 Å from its centroid, which the paper does not say,
  # and its values of log p depend on that. Write "1AKE: centroid" to undo it. A moved copy of 1AKE does not get it.
  target_origins:
    1AKE: [24.27020886, 44.5905393, 23.3856738]

# Figures 1 and 2. The paper names no target; on this one, a great circle meets several arcs of a level set.
illustration:
  target:
    kind: vmf_mixture
    kappa: 30
    modes: [[0.0, 0.57, 0.82], [-0.5, -0.27, 0.82], [0.49, -0.3, 0.82]]

grid_splits: 4 # Figure 4B: the 600-cell gives 300 · 8^4 rotations

views:
  curve: {elevation: 120, azimuth: 75} # Figure 8, in degrees

studies:
  # Figures 3 and 4
  registration:
    target: &adenylate_kinase
      kind: registration
      target: 1AKE # closed
      source: 4AKE # open
      sigma: 1.0 # Å
      omega: 0.4 # the share of outliers
    samplers: &four [reject, shrink, rwmh, hmc]
    chains: 200
    draws: 2000
    burnin: 0 # nothing is discarded, but
    tuning: 400 # step sizes tune during this many of the draws
    # success_above is the paper's log p of -2300 for this target, and "auto" for any other.
    overrides:
      rwmh: {draws: 12000} # for panel D
      hmc: {stepsize: 0.001}

  # Figures 5 and 6
  mixture:
    target: &mixture {kind: vmf_mixture, dim: 10, components: 5, kappa: 100, seed: 1234}
    samplers: &five [reject, shrink, rwmh, mixture_mh, hmc]
    chains: 1
    draws: 1e6
    burnin: 0.1 # a share of the draws, run before them
    overrides: &longer_burnin
      mixture_mh: {burnin: 0.2}
    choose_alpha_by: mode_kl
    count_modes: true
    marginal_bins: 100
    acf_lags: 80000
    jump_bins: 60

  # Figure 7
  mixture_by_kappa:
    target: *mixture
    sweep: {parameter: kappa, values: [50, 100, 150, 200, 250, 300, 350, 400, 450, 500]}
    samplers: *five
    chains: 10
    draws: 1e6
    burnin: 0.1
    overrides: *longer_burnin
    measure_like: mixture # where the targets coincide, these chains serve as repeats of that study

  # Figures 8 and 9
  curve:
    target: &curve {kind: curve, dim: 3, kappa: 500, knots: 10, stride: 0.5, seed: 4562}
    samplers: *four
    chains: 1
    draws: 1e6
    burnin: 0.2
    last_draws: 5000 # Figure 8
    measured_draws: 1e5 # Figure 9 uses the first so many
    acf_lags: 500
    cells: 1500
    jump_bins: 60

  # Figure 10A
  curve_by_kappa:
    target: {<<: *curve, dim: 5}
    sweep: {parameter: kappa, values: [100, 200, 300, 400, 500, 600, 700, 800]}
    samplers: *four
    chains: 10
    draws: 1e6
    burnin: 0.2

  # Figure 10B
  curve_by_dim:
    target: *curve
    sweep: {parameter: dim, values: [3, 6, 9, 12, 15, 18, 21, 24]}
    samplers: *four
    chains: 10
    draws: 1e6
    burnin: 0.2
    measure_like: curve

  # The last row of Table 1
  curve_d5:
    target: {<<: *curve, dim: 5, kappa: 800}
    samplers: *four
    chains: 1
    draws: 1e6
    burnin: 0.2

  # The Bingham study, from the authors' unpublished draft. The paper has only its run times.
  bingham_d10: &bingham
    target: {kind: bingham, dim: 10, kappa: 30, seed: 6982}
    samplers: *four
    chains: 10
    draws: 1e5
    burnin: 0.1
    start: mode
    coordinate: -1 # the mode's direction
    trace_draws: 1e5
    marginal_bins: 100
    acf_lags: 3000
    jump_bins: 60
  bingham_d50: &bingham_d50
    <<: *bingham
    target: {kind: bingham, dim: 50, kappa: 300, seed: 6982}

  # The rest serve the claims alone. These four bring the paper's single runs up to 20 repeats.
  registration_repeats:
    target: *adenylate_kinase
    samplers: [reject, shrink]
    chains: 3800
    draws: 2000
    burnin: 0
    stop_at_success: true
  mixture_repeats:
    target: *mixture
    samplers: *five
    chains: 10
    draws: 1e6
    burnin: 0.1
    overrides: *longer_burnin
    measure_like: mixture
  bingham_d10_repeats:
    <<: *bingham
    samplers: [rwmh, hmc]
  bingham_d50_repeats:
    <<: *bingham_d50
    samplers: [rwmh, hmc]

  # These two run shrinkage as the authors' code does, to show where their numbers come from.
  authors_mixture:
    target: *mixture
    sweep: {parameter: kappa, values: [50, 500]}
    samplers: [shrink]
    chains: 10
    draws: 1e5
    burnin: 0.1
    overrides: &as_the_authors
      shrink: {variant: authors}
  authors_bingham:
    <<: *bingham
    samplers: [shrink]
    overrides: *as_the_authors

# `snakemake settle`, a second look at the inconclusive claims, which is no part of the default run.
settle:
  factor: 16 # at most so many times a study's draws
  cpu_minutes: 30 # at most about so many, for all fresh chains together

# `snakemake leaderboard`, which is no part of the default run. docs/leaderboard.md explains these keys.
leaderboard:
  samplers: [reject, shrink, rwmh, mixture_mh, hmc, adaptive, tempering, exact] # and your own
  runs: 20
  scale: 1 # multiplies every budget
  only: [] # the targets to run, if not all
  alpha: 0.5 # of mixture-MH
  warmup: {} # steps, for a sampler that is not to have its default
  overrides: {} # as in {mala: {sweep: {parameter: max_drift, values: [0.1, 1]}}}
  targets:
    vmf_d100:
      label: vMF, d = 100
      target: {kind: vmf, dim: 100, kappa: 100, seed: 1}
      budget: 4e5
    peak_d10:
      label: Peak, d = 10
      target: {kind: peak, dim: 10, seed: 1}
      budget: 5e5
    peak_d50:
      label: Peak, d = 50
      target: {kind: peak, dim: 50, seed: 1}
      budget: 4e5
    bingham_d10:
      label: Bingham, d = 10
      target: {kind: bingham, dim: 10, kappa: 30, seed: 6982}
      budget: 5e5
    mixture_k100:
      label: Mixture, κ = 100
      target: *mixture
      budget: 3e6
    mixture_k500:
      label: Mixture, κ = 500
      target: {<<: *mixture, kappa: 500}
      budget: 6e6
    mixture_unequal:
      label: Mixture, unequal widths
      target: {<<: *mixture, kappa: [50, 100, 200, 400, 800], weights: [0.1, 0.15, 0.2, 0.25, 0.3]}
      budget: 1e6
    curve_d3:
      label: Curve, d = 3
      target: *curve
      budget: 1e6
    curve_d24:
      label: Curve, d = 24
      target: {<<: *curve, dim: 24}
      budget: 2.5e6
    registration:
      label: Registration
      target: *adenylate_kinase
      budget: 6e4
    rigid:
      label: Rigid model
      target: {kind: function, file: "geosss:examples/superposition.py", space: space}
      budget: 1e5
      importance_sampling: true
      reference_draws: 1.5e5
