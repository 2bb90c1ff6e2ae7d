# The public surface of the first release, f92c1c6. Never write it again.
python:
  Bingham: [A]
  BinghamFisher: [A, b]
  CurvedVonMisesFisher: [curve, kappa]
  Fit: [rotation, translation, log_prob, rotation_spread, translation_spread, n_matched, rmsd, n_starts, n_agreeing, verdict,
    message, responsibilities]
  FitWarning: []
  MetropolisHastings: [distribution, initial_state, seed=None, stepsize=0.1]
  MixtureModel: [components, weights=None]
  MixtureRWMHIndependenceSampler: [distribution, initial_state, seed=None, stepsize=0.1, mixing_probability=0.5]
  RejectionSphericalSliceSampler: [distribution, initial_state, seed=None]
  RigidRegistration: [target_points, source_points, sigma=1.0, omega=0.4]
  SamplingWarning: []
  ShrinkageSphericalSliceSampler: [distribution, initial_state, seed=None, variant='printed']
  SlerpCurve: [knots]
  SphericalHMC: [distribution, initial_state, seed=None, stepsize=0.001, n_steps=10]
  Uniform: [dim=None]
  VonMisesFisher: [mu]
  check_sampler: [method, draws=200000, 'dims=(2, 3, 10)', seed=0]
  geodesic_random_walk: [initial_state, step_distribution, draws, seed=None]
  load_chains: [path]
  read_points: [path, chain=None, model=None]
  register: [target_points, source_points, sigma=1.0, omega=0.4, seed=None]
  relative_ess: [values]
  sample: [target, method='shrink', draws=1000, warmup=None, chains=4, init=None, seed=None, dim=None, gradient=None, progress=None]
  tangent_direction: [x, rng]
  Bingham.log_prob: [self, x]
  Bingham.gradient: [self, x]
  BinghamFisher.log_prob: [self, x]
  BinghamFisher.gradient: [self, x]
  CurvedVonMisesFisher.log_prob: [self, x]
  CurvedVonMisesFisher.gradient: [self, x]
  MetropolisHastings.sample: [self, n_samples, burnin=0]
  MixtureModel.log_prob: [self, x]
  MixtureModel.gradient: [self, x]
  MixtureModel.likeliest_component: [self, points]
  MixtureModel.means: [self, dim]
  MixtureRWMHIndependenceSampler.sample: [self, n_samples, burnin=0]
  RejectionSphericalSliceSampler.sample: [self, n_samples, burnin=0]
  RigidRegistration.log_prob: [self, x]
  RigidRegistration.gradient: [self, x]
  RigidRegistration.polish: [self, quaternion, translation=None, rounds=2000]
  RigidRegistration.responsibilities: [self, moved_source]
  RigidRegistration.log_prob_of_pose: [self, quaternion, translation]
  ShrinkageSphericalSliceSampler.sample: [self, n_samples, burnin=0]
  SlerpCurve.points: [self, per_arc]
  SphericalHMC.sample: [self, n_samples, burnin=0]
  Uniform.log_prob: [self, x]
  Uniform.gradient: [self, x]
  VonMisesFisher.log_prob: [self, x]
  VonMisesFisher.gradient: [self, x]
register_flags: [-h, --help, --version, --target-chain, --target-model, --source-chain, --source-model, --sigma, --omega,
  --seed, --out, --plot, --json, --archive-url]
rules: [all, bingham, check_claims, claims, compute_baselines, draw_bingham_acf, draw_bingham_histograms, draw_bingham_jumps,
  draw_bingham_traces, draw_efficiency, draw_experiment, draw_experiment_sweep, draw_fig01, draw_fig02, draw_fig03, draw_fig04,
  draw_fig05, draw_fig06, draw_fig07, draw_fig08, draw_fig09, draw_fig10, efficiency, experiments, extract_points, fetch_structure,
  fig1, fig10, fig2, fig3, fig4, fig5, fig6, fig7, fig8, fig9, sample_and_keep_chains, sample_chains, save_config, survey_posterior,
  table1, tessellate, trace_transition, write_page, write_table1]
config_keys: [experiments, experiments.*.acf_lags, experiments.*.burnin, experiments.*.cells, experiments.*.chains, experiments.*.choose_alpha_by,
  experiments.*.coordinate, experiments.*.count_modes, experiments.*.draws, experiments.*.jump_bins, experiments.*.keep_chains,
  experiments.*.last_draws, experiments.*.marginal_bins, experiments.*.measure_like, experiments.*.measured_draws, experiments.*.overrides,
  experiments.*.overrides.*.alphas, experiments.*.overrides.*.burnin, experiments.*.overrides.*.draws, experiments.*.overrides.*.n_steps,
  experiments.*.overrides.*.stepsize, experiments.*.overrides.*.variant, experiments.*.samplers, experiments.*.start, experiments.*.stop_at_success,
  experiments.*.success_above, experiments.*.sweep, experiments.*.sweep.parameter, experiments.*.sweep.values, experiments.*.target,
  experiments.*.target.components, experiments.*.target.dim, experiments.*.target.file, experiments.*.target.function, experiments.*.target.gradient,
  experiments.*.target.kappa, experiments.*.target.kind, experiments.*.target.knots, experiments.*.target.linear, experiments.*.target.matrix,
  experiments.*.target.modes, experiments.*.target.omega, experiments.*.target.parameters, experiments.*.target.points, experiments.*.target.seed,
  experiments.*.target.sigma, experiments.*.target.source, experiments.*.target.source_chain, experiments.*.target.stride,
  experiments.*.target.target, experiments.*.target.target_chain, experiments.*.target.weights, experiments.*.trace_draws,
  experiments.*.tuning, format_version, grid_splits, illustration, illustration.target, illustration.target.components, illustration.target.dim,
  illustration.target.file, illustration.target.function, illustration.target.gradient, illustration.target.kappa, illustration.target.kind,
  illustration.target.knots, illustration.target.linear, illustration.target.matrix, illustration.target.modes, illustration.target.omega,
  illustration.target.parameters, illustration.target.points, illustration.target.seed, illustration.target.sigma, illustration.target.source,
  illustration.target.source_chain, illustration.target.stride, illustration.target.target, illustration.target.target_chain,
  illustration.target.weights, note, own_samplers, own_samplers.*.file, own_samplers.*.function, own_samplers.*.label, own_samplers.*.stepsize,
  results, samplers, samplers.hmc, samplers.hmc.n_steps, samplers.hmc.stepsize, samplers.mixture_mh, samplers.mixture_mh.alphas,
  samplers.mixture_mh.stepsize, samplers.rwmh, samplers.rwmh.stepsize, samplers.shrink, samplers.shrink.variant, seed, structures,
  structures.download, structures.folder, structures.retries, structures.target_origins, structures.timeout, structures.url,
  studies, studies.mixture, studies.registration, views, views.curve, views.curve.azimuth, views.curve.elevation]
files:
  baselines/bingham_d10/fixed.npz: [about, format_version, marginals]
  baselines/bingham_d50/fixed.npz: [about, format_version, marginals]
  baselines/curve/fixed.npz: [about, cell_kl, curve, format_version, log_p, points]
  baselines/mixture/fixed.npz: [about, format_version, marginals]
  claims.csv: [id, where, claim, paper, ours, error, rule, verdict, note]
  config.yaml: []
  figure_data/bingham_d10_acf_acf.csv: [sampler, lag, acf]
  figure_data/bingham_d10_acf_hopping.csv: [sampler, hopping_frequency]
  figure_data/bingham_d10_histograms_marginals.csv: [sampler, marginal, value, density, exact]
  figure_data/bingham_d10_jumps_jumps.csv: [sampler, low, high, density, mean]
  figure_data/bingham_d10_traces_traces.csv: [sampler, step, projection]
  figure_data/bingham_d50_acf_acf.csv: [sampler, lag, acf]
  figure_data/bingham_d50_acf_hopping.csv: [sampler, hopping_frequency]
  figure_data/bingham_d50_histograms_marginals.csv: [sampler, marginal, value, density, exact]
  figure_data/bingham_d50_jumps_jumps.csv: [sampler, low, high, density, mean]
  figure_data/efficiency_efficiency.csv: [study, setting, sampler, alpha, parameter, value, relative_ess, evaluations_a_step,
    ess_an_evaluation, ess_a_second, ess_error, r_hat]
  figure_data/fig01_circle.csv: [theta, x1, x2, x3, in_level_set]
  figure_data/fig01_points.csv: [role, theta, x1, x2, x3, log_level, step]
  figure_data/fig02_circle.csv: [theta, x1, x2, x3, in_level_set]
  figure_data/fig02_points.csv: [role, theta, x1, x2, x3, log_level, step]
  figure_data/fig03_points.csv: [cloud, residue, x1, x2, x3, responsibility]
  figure_data/fig04_histogram.csv: [low, high, count]
  figure_data/fig04_slice.csv: [theta, log_p]
  figure_data/fig04_success.csv: [sampler, cost, budget, success_rate]
  figure_data/fig05_marginals.csv: [sampler, marginal, value, density, exact]
  figure_data/fig06_acf.csv: [sampler, lag, acf]
  figure_data/fig06_jumps.csv: [sampler, low, high, density, mean]
  figure_data/fig06_kl.csv: [sampler, alpha, shown, kl, modes_visited]
  figure_data/fig07_ess.csv: [study, setting, sampler, alpha, parameter, value, relative_ess, ess_error, r_hat]
  figure_data/fig07_rejections.csv: [study, setting, sampler, alpha, parameter, value, rejections_a_step]
  figure_data/fig08_density.csv: [x1, x2, x3, relative_density]
  figure_data/fig08_draws.csv: [sampler, x1, x2, x3]
  figure_data/fig09_acf.csv: [sampler, lag, acf]
  figure_data/fig09_jumps.csv: [sampler, low, high, density, mean]
  figure_data/fig09_kl.csv: [sampler, kl]
  figure_data/fig10_ess.csv: [study, setting, sampler, alpha, parameter, value, relative_ess, ess_error, r_hat]
  figures/bingham_d10_acf.pdf: []
  figures/bingham_d10_acf.png: []
  figures/bingham_d10_histograms.pdf: []
  figures/bingham_d10_histograms.png: []
  figures/bingham_d10_jumps.pdf: []
  figures/bingham_d10_jumps.png: []
  figures/bingham_d10_traces.pdf: []
  figures/bingham_d10_traces.png: []
  figures/bingham_d50_acf.pdf: []
  figures/bingham_d50_acf.png: []
  figures/bingham_d50_histograms.pdf: []
  figures/bingham_d50_histograms.png: []
  figures/bingham_d50_jumps.pdf: []
  figures/bingham_d50_jumps.png: []
  figures/efficiency.pdf: []
  figures/efficiency.png: []
  figures/fig01.pdf: []
  figures/fig01.png: []
  figures/fig02.pdf: []
  figures/fig02.png: []
  figures/fig03.pdf: []
  figures/fig03.png: []
  figures/fig04.pdf: []
  figures/fig04.png: []
  figures/fig05.pdf: []
  figures/fig05.png: []
  figures/fig06.pdf: []
  figures/fig06.png: []
  figures/fig07.pdf: []
  figures/fig07.png: []
  figures/fig08.pdf: []
  figures/fig08.png: []
  figures/fig09.pdf: []
  figures/fig09.png: []
  figures/fig10.pdf: []
  figures/fig10.png: []
  grid/posterior.npz: [about, angles, best_rotation, box_volume, counts, edges, format_version, grid_maximum, grid_median,
    grid_minimum, grid_size, mass_below, maximum, moved, responsibilities, slice, source, target, threshold, volume_above]
  grid/rotations.npz: [about, format_version, quaternions]
  index.html: []
  points/1AKE.npz: [about, format_version, points]
  points/4AKE.npz: [about, format_version, points]
  structures/1AKE.cif: []
  structures/4AKE.cif: []
  tables/table1.csv: [experiment, sampler, label, steps, paper_seconds, cpu_seconds, evaluations_a_step, processor]
  tables/table1.md: []
  tables/table1.tex: []
  transitions/reject.npz: [about, angles, format_version, inside, level, log_p, points, step, tried, v, x]
  transitions/shrink.npz: [about, angles, format_version, inside, level, log_p, points, step, tried, v, x]
  summaries/mixture/fixed/mixture_mh.npz: [about, acf, best, burnin_evaluations, cpu_seconds, decorrelation_lag, ess_error,
    evaluations, format_version, goal, hopping, jump_counts, marginal_counts, mean_jump, mode_counts, mode_kl, positive_share,
    r_hat, relative_ess, steps, stepsize, success]
  summaries/curve/fixed/hmc.npz: [about, acf, best, burnin_evaluations, cell_kl, cpu_seconds, decorrelation_lag, ess_error,
    evaluations, format_version, goal, hopping, jump_counts, last_draws, mean_jump, positive_share, r_hat, relative_ess, steps,
    stepsize, success]
  summaries/bingham_d10/fixed/reject.npz: [about, acf, best, burnin_evaluations, cpu_seconds, decorrelation_lag, ess_error,
    evaluations, format_version, goal, hopping, jump_counts, marginal_counts, mean_jump, positive_share, r_hat, relative_ess,
    steps, stepsize, success, trace]
  summaries/registration/fixed/shrink.npz: [about, best, burnin_evaluations, cpu_seconds, ess_error, evaluations, format_version,
    goal, r_hat, relative_ess, steps, stepsize, success]
