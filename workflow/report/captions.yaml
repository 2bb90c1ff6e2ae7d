# The one source of captions, for index.html and for Snakemake's report. Braces are filled from the config's
# studies. `target` is what to ask Snakemake for, `reads` what the figure is drawn from, and `data` names its files
# under figure_data/. Its script has its name, unless one `script` draws all figures whose names fit a `pattern`.
figures:
  fig01:
    label: Figure 1
    title: A transition of the ideal sampler
    section: Transitions
    target: fig1
    reads: [ideal_transition]
    data: [circle, points]
    caption: >-
      A real step of the ideal geodesic slice sampler on a mixture of von Mises-Fisher distributions. (A) A level is
      drawn below the density at x. The region above it is shaded. (B) A direction v is drawn from the circle of
      unit vectors orthogonal to x, and fixes a great circle. (C) Uniform candidates are drawn on that great
      circle until one, x′, lies in the geodesic level set. Lines on the far side of the sphere are faint.
  fig02:
    label: Figure 2
    title: A transition of the shrinkage sampler
    section: Transitions
    target: fig2
    reads: [shrinkage_transition]
    data: [circle, points]
    caption: >-
      A real step of the geodesic shrinkage slice sampler. (A) The first proposal misses the level set, and cuts the
      great circle open into a bracket. (B) The second misses, and becomes the bracket's right end. (C) The third
      misses, and becomes its left end. (D) The fourth lies in the level set and is accepted.
  fig03:
    label: Figure 3
    title: The structures and their best superposition
    section: Rigid registration
    target: fig3
    reads: [survey]
    data: [points]
    caption: >-
      Cα traces, coloured from blue at the N-terminus to red at the C-terminus, all from one direction. (A) The
      target. (B) The source in its own frame. (C) The source at the posterior's best rotation, over a thin outline
      of the target. A source point is grey if it is expected to generate less than half a target point.
  fig04:
    label: Figure 4
    title: Finding the peak of the registration posterior
    section: Rigid registration
    target: fig4
    studies: [registration]
    reads: [survey, runs]
    data: [slice, histogram, success]
    caption: >-
      (A) The log posterior along a random great circle through the best rotation. (B) Its values at {grid_size:,}
      evenly spread rotations. The dashed line is the threshold of success. (C) The share of
      {registration[chains]:,} chains from uniform starts that have passed it, by iteration. (D) The same by the CPU
      time of a single chain, and (E) by its evaluations, where a gradient counts as one. Our shortcuts save the
      slice samplers more time than the others, so compare samplers by panel E, which no machine or shortcut changes.
  fig05:
    label: Figure 5
    title: Marginals of the mixture
    section: Mixture of von Mises-Fisher distributions
    target: fig5
    studies: [mixture]
    reads: [runs, baseline]
    data: [marginals]
    caption: >-
      Histograms of two coordinates, from one chain of {mixture[draws]:,} draws on a mixture in
      {mixture[target][dim]} dimensions with κ = {mixture[target][kappa]}. The dashed line is the exact marginal.
      Mixture-MH is shown at the α that did best on this very run, which flatters it.
  fig06:
    label: Figure 6
    title: Mixing on the mixture
    section: Mixture of von Mises-Fisher distributions
    target: fig6
    studies: [mixture]
    reads: [runs]
    data: [acf, kl, jumps]
    caption: >-
      The chains of Figure 5. (A) Autocorrelation of the first coordinate. A chain that stays in one mode also
      decorrelates quickly. (B) KL divergence of the shares of draws in each mode from the modes' weights.
      (C) Great-circle distance between successive draws, where a rejected step counts as zero.
  fig07:
    label: Figure 7
    title: The mixture as it gets spikier
    section: Mixture of von Mises-Fisher distributions
    target: fig7
    studies: [mixture_by_kappa]
    reads: [diagnostics]
    data: [ess, rejections]
    caption: >-
      {mixture_by_kappa[chains]} chains of {mixture_by_kappa[draws]:,} draws for each κ. (A) Bulk ESS of the first
      coordinate, divided by all draws, with mixture-MH at its best α for each κ. A hollow marker means that split
      R-hat is above 1.01: the chains disagree, and their ESS says little. (B) Candidates rejected in a step.
  fig08:
    label: Figure 8
    title: Draws along the curve
    section: Curved von Mises-Fisher distribution
    target: fig8
    studies: [curve]
    reads: [runs, baseline]
    data: [density, draws]
    caption: >-
      (A) The curved von Mises-Fisher density on the ordinary sphere, with κ = {curve[target][kappa]}. The other
      panels show the last {curve[last_draws]:,} draws of each sampler's chain, with the curve as a thin line.
      Draws on the far side are faint.
  fig09:
    label: Figure 9
    title: Mixing on the curve
    section: Curved von Mises-Fisher distribution
    target: fig9
    studies: [curve]
    reads: [runs, baseline]
    data: [acf, kl, jumps]
    caption: >-
      The first {curve[measured_draws]:,} draws of the chains of Figure 8. (A) Autocorrelation of the first
      coordinate. (B) KL divergence of the target from the draws, over {curve[cells]:,} cells. Exact draws reach only
      the dashed line, because the target is taken at the cells' centres. (C) Great-circle distance between
      successive draws, where a rejected step counts as zero.
  fig10:
    label: Figure 10
    title: The curve by concentration and dimension
    section: Curved von Mises-Fisher distribution
    target: fig10
    studies: [curve_by_kappa, curve_by_dim]
    reads: [diagnostics]
    data: [ess]
    caption: >-
      Bulk ESS of the first coordinate, divided by all draws, from {curve_by_kappa[chains]} chains of
      {curve_by_kappa[draws]:,}. (A) By κ, in {curve_by_kappa[target][dim]} dimensions. (B) By dimension, with
      κ = {curve_by_dim[target][kappa]}. A hollow marker means that split R-hat is above 1.01.
  bingham_d10_traces:
    label: Supplement 1
    title: Traces on the first Bingham target
    section: Bingham supplement
    target: bingham
    studies: [bingham_d10]
    script: bingham_traces
    pattern: "{study}_traces"
    reads: [runs]
    data: [traces]
    caption: >-
      One chain of each sampler on a Bingham distribution in {bingham_d10[target][dim]} dimensions with
      κ = {bingham_d10[target][kappa]}, projected on the mode u at which it started. The other mode is at −1.
  bingham_d10_histograms: &histograms
    label: Supplement 2
    title: Histograms on the first Bingham target
    section: Bingham supplement
    target: bingham
    studies: [bingham_d10]
    script: bingham_histograms
    pattern: "{study}_histograms"
    reads: [runs, baseline]
    data: [marginals]
    caption: >-
      The projections of Supplement 1. The dashed line is from exact draws, by the method of Kent, Ganeiber and Mardia.
  bingham_d10_acf: &acf
    label: Supplement 3
    title: Mixing on the first Bingham target
    section: Bingham supplement
    target: bingham
    studies: [bingham_d10]
    script: bingham_acf
    pattern: "{study}_acf"
    reads: [runs]
    data: [acf, hopping]
    caption: >-
      (A) Autocorrelation of one chain's projection on the mode. (B) The share of its steps that hop between the two
      modes. A chain that never hopped has an arrow, at the least frequency that its length could show.
  bingham_d10_jumps: &jumps
    label: Supplement 4
    title: Jumps on the first Bingham target
    section: Bingham supplement
    target: bingham
    studies: [bingham_d10]
    script: bingham_jumps
    pattern: "{study}_jumps"
    reads: [runs]
    data: [jumps]
    caption: Great-circle distance between successive draws of one chain, where a rejected step counts as zero.
  bingham_d50_histograms:
    <<: *histograms
    label: Supplement 5
    title: Histograms on the second Bingham target
    studies: [bingham_d50]
    caption: >-
      One chain of each sampler on a Bingham distribution in {bingham_d50[target][dim]} dimensions with
      κ = {bingham_d50[target][kappa]}, projected on the mode u at which it started. The dashed line is from exact draws.
  bingham_d50_acf:
    <<: *acf
    label: Supplement 6
    title: Mixing on the second Bingham target
    studies: [bingham_d50]
  bingham_d50_jumps:
    <<: *jumps
    label: Supplement 7
    title: Jumps on the second Bingham target
    studies: [bingham_d50]
  efficiency:
    label: Extra figure
    title: Effective draws for their cost
    section: Cost
    target: efficiency
    studies: [mixture_by_kappa, curve_by_kappa, curve_by_dim]
    reads: [diagnostics]
    data: [efficiency]
    caption: >-
      Not in the paper: the ESS of Figures 7 and 10 for each evaluation of the density or its gradient (top), and for
      each CPU second of this implementation (bottom). The top row is the guide for a costly density of your own.
      Hollow markers, where split R-hat is above 1.01, are chains that disagree: do not choose a sampler by those.

table1:
  label: Table 1
  title: Run times
  section: Cost
  target: table1
  studies: [bingham_d10, bingham_d50, mixture, curve, curve_d5]
  caption: >-
    CPU time of a single chain, with burn-in and without compilation, beside the paper's time and the evaluations in
    a step, where a gradient counts as one. Our shortcuts help some samplers more than others, so compare samplers by
    their evaluations.

experiments:
  experiment:
    pattern: experiments/{study}/{setting}
    label: "{study}{at}"
    title: Comparison
    section: Your experiments
    target: experiments
    reads: [runs, baseline, diagnostics]
    data: [marginals, acf, jumps, success, summary]
    caption: >-
      Top: histograms of a coordinate from each sampler's first chain, with the exact marginal dashed where it is
      known. Below: that chain's autocorrelation and jumps, and, from all {entry[chains]:,} chains, the relative ESS,
      the evaluations per step and the ESS per CPU second. ESS and R-hat are the worst over all coordinates and log p.
      A hatched bar means that R-hat is above 1.01.
  experiment_sweep:
    pattern: experiments/{study}/sweep
    label: "{study}"
    title: Sweep
    section: Your experiments
    target: experiments
    reads: [diagnostics]
    data: [efficiency]
    caption: >-
      Relative ESS, evaluations per step, and ESS per evaluation and per CPU second, by {entry[sweep][parameter]}.
      ESS and R-hat are the worst over all coordinates and log p. A hollow marker means that R-hat is above 1.01, so
      that the chains disagree.
  experiment_options:
    pattern: experiments/{study}/options
    label: "{study}"
    title: The samplers' options
    section: Your experiments
    target: experiments
    reads: [diagnostics]
    data: [efficiency]
    caption: >-
      ESS per evaluation and acceptance rate, by each option that is swept, with a line for each setting of the target.
      ESS and R-hat are the worst over all coordinates and log p. A hollow marker means that R-hat is above 1.01. The
      other figures show each sampler at its best value, which flatters it.
