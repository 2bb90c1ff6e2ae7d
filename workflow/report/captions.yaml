# The one source of captions, for the pages and for Snakemake's report. Braces are filled from the run: {0.draws}
# is that of the first of the `studies`, as planning/facts.py words it. Their departures from the paper are stamped on
# the figure, with those of what else it `shows`. `target` is what to ask Snakemake for. Chains of the `repeats` are
# shown as dots, if they are like the figure's own. A `draft` figure is not in the published paper. A rule that
# draws several figures has their `pattern` in its outputs.
figures:
  fig01:
    label: Figure 1
    title: A transition of the ideal sampler
    section: Transitions
    target: fig1
    shows: illustration
    caption: >-
      A step of the ideal geodesic slice sampler, chosen from many for being easy to read. The target is ours, since the
      paper names none. (A) A level t is drawn below the density at x. The region above it is shaded. (B) A direction v
      is drawn from the circle of unit vectors orthogonal to x, and fixes a great circle. (C) Uniform candidates are
      drawn on that great circle until one, x′, lies in the geodesic level set. Lines on the far side of the sphere are
      faint.
  fig02:
    label: Figure 2
    title: A transition of the shrinkage sampler
    section: Transitions
    target: fig2
    shows: illustration
    caption: >-
      A step of the geodesic shrinkage slice sampler on the target of Figure 1, chosen in the same way. (A) The first
      proposal misses the level set, and cuts the great circle open into a bracket. (B) The second misses, and becomes
      the bracket's right end. (C) The third misses, and becomes its left end. (D) The fourth lies in the level set and
      is accepted.
  fig03:
    label: Figure 3
    title: The structures and their best superposition
    section: Rigid registration
    target: fig3
    shows: survey
    caption: >-
      Cα traces, coloured from blue at the N-terminus to red at the C-terminus, all from one direction. (A) The
      target. (B) The source in its own frame. (C) The source at the posterior's best rotation, over a thin outline
      of the target, which is our addition. A source point is grey if it is expected to generate less than half a target
      point.
  fig04:
    label: Figure 4
    title: Finding the peak of the registration posterior
    section: Rigid registration
    target: fig4
    studies: [registration]
    shows: survey
    caption: >-
      (A) The log posterior along a random great circle through the best rotation. (B) Its values at {grid_size:,}
      evenly spread rotations. The dashed line is the threshold of success. (C) The share of
      {0.chains} from uniform starts that have passed it, by iteration. (D) The same by the CPU
      time of a single chain, and (E) by its evaluations, where a gradient counts as one. Our shortcuts save the
      slice samplers more time than the others, so compare samplers by panel E, which no machine or shortcut changes.
      Panel E is our addition. On the paper's target, outlined marks give the numbers in its text: the grid's
      greatest value in B, and success rates in C, where the lower bound is for both slice samplers, and the range
      for RWMH and HMC.
  fig05:
    label: Figure 5
    title: Marginals of the mixture
    section: Mixture of von Mises-Fisher distributions
    target: fig5
    studies: [mixture]
    caption: >-
      Histograms of two coordinates, from one chain of {0.measured} on a mixture {0.target}. The dashed line is the
      exact marginal. One chain can be lucky, so rank the samplers by the repeats in Figure 6B. {0.best}
  fig06:
    label: Figure 6
    title: Mixing on the mixture
    section: Mixture of von Mises-Fisher distributions
    target: fig6
    studies: [mixture]
    repeats: [mixture_by_kappa, mixture_repeats]
    caption: >-
      The chains of Figure 5. (A) Autocorrelation of {0.coordinate}. A chain that stays in one mode also decorrelates
      quickly. (B) KL divergence of the shares of draws in each mode from the modes' weights. {0.repeats} Where there
      are repeats, which are our addition, a bar and its number are their geometric mean, with two standard errors each
      way, and a diamond marks the chain of Figure 5. The paper shows one chain alone, which is too little to rank
      samplers by. Where this divergence chooses α, each chain chooses its own. (C) Great-circle distance between
      successive draws, where a rejected step counts as zero. A chain's leaps between modes are the low hump at the right.
  fig07:
    label: Figure 7
    title: The mixture as it gets spikier
    section: Mixture of von Mises-Fisher distributions
    target: fig7
    studies: [mixture_by_kappa]
    caption: >-
      {0.chains} of {0.draws} for each {0.parameter}, on a mixture {0.target}. (A) Bulk ESS of {0.series}, divided by
      all draws. A hollow marker means that R-hat is above 1.01: the chains disagree, and their ESS says little.
      {0.best} (B) Evaluations in a step that gave no new draw, which for a slice sampler are its rejected candidates.
      RWMH, mixture-MH and HMC make one proposal in each step, and are left out. On the paper's target, stars mark the
      numbers in its text. Error bars reach two standard errors each way, from the spread of the chains. They and the
      hollow markers are our addition.
  fig08:
    label: Figure 8
    title: Draws along the curve
    section: Curved von Mises-Fisher distribution
    target: fig8
    studies: [curve]
    shows: view
    caption: >-
      (A) The curved von Mises-Fisher density {0.target}. The other panels show the last {0.last} of each sampler's
      chain, with the curve as a thin line. Draws on the far side are faint.
  fig09:
    label: Figure 9
    title: Mixing on the curve
    section: Curved von Mises-Fisher distribution
    target: fig9
    studies: [curve]
    repeats: [curve_by_dim]
    caption: >-
      The first {0.measured} of the chains of Figure 8. (A) Autocorrelation of {0.coordinate}. (B) KL divergence of the
      target from the draws, over {0.cells} cells. {0.repeats} Where there are repeats, a bar and its number are their
      geometric mean, with two standard errors each way, and a diamond marks the chain of Figure 8. Exact draws reach
      only the dashed line, because the target is taken at the cells' centres. The repeats and that line are our
      addition. (C) Great-circle distance between successive draws, where a rejected step counts as zero.
  fig10:
    label: Figure 10
    title: The curve by concentration and dimension
    section: Curved von Mises-Fisher distribution
    target: fig10
    studies: [curve_by_kappa, curve_by_dim]
    caption: >-
      Bulk ESS, divided by all draws. (A) By {0.parameter}, {0.target}, for {0.series} in {0.chains} of {0.draws}. (B)
      By {1.parameter}, {1.target}, for {1.series} in {1.chains} of {1.draws}. Error bars reach two standard errors each
      way, from the spread of the chains. A hollow marker means that R-hat is above 1.01: the chains disagree, and their
      ESS says little. The error bars and hollow markers are our addition.
  bingham_d10_traces:
    pattern: "{study}_traces"
    label: Draft figure 1
    title: Traces on the first Bingham target
    section: Bingham study, from the authors' unpublished draft
    draft: true
    target: bingham
    studies: [bingham_d10]
    caption: >-
      The first {0.traced} of one chain of each sampler on a Bingham distribution {0.target}, by {0.coordinate}. The
      other mode is −u.
  bingham_d10_histograms: &histograms
    pattern: "{study}_histograms"
    label: Draft figure 2
    title: Histograms on the first Bingham target
    section: Bingham study, from the authors' unpublished draft
    draft: true
    target: bingham
    studies: [bingham_d10]
    caption: >-
      Histograms of {0.coordinate}, from one chain of {0.measured} on a Bingham distribution {0.target}. The dashed line
      is from exact draws, by the method of Kent, Ganeiber and Mardia.
  bingham_d10_acf: &acf
    pattern: "{study}_acf"
    label: Draft figure 3
    title: Mixing on the first Bingham target
    section: Bingham study, from the authors' unpublished draft
    draft: true
    target: bingham
    studies: [bingham_d10]
    caption: >-
      (A) Autocorrelation of {0.coordinate}, in one chain of {0.measured}. (B) The share of its steps that hop between
      the two modes. A star marks the draft's own number, where it has one for this target.
  bingham_d10_jumps: &jumps
    pattern: "{study}_jumps"
    label: Draft figure 4
    title: Jumps on the first Bingham target
    section: Bingham study, from the authors' unpublished draft
    draft: true
    target: bingham
    studies: [bingham_d10]
    caption: >-
      Great-circle distance between successive draws, where a rejected step counts as zero. One chain of {0.measured}.
  bingham_d50_histograms:
    <<: *histograms
    label: Draft figure 5
    title: Histograms on the second Bingham target
    studies: [bingham_d50]
  bingham_d50_acf:
    <<: *acf
    label: Draft figure 6
    title: Mixing on the second Bingham target
    studies: [bingham_d50]
  bingham_d50_jumps:
    <<: *jumps
    label: Draft figure 7
    title: Jumps on the second Bingham target
    studies: [bingham_d50]
  efficiency:
    label: Extra figure
    title: Effective draws for their cost
    section: Cost
    target: efficiency
    studies: [mixture_by_kappa, curve_by_kappa, curve_by_dim]
    caption: >-
      Not in the paper: the ESS of Figures 7 and 10 for each evaluation of the density or its gradient (A to C), and for
      each CPU second of this implementation (D to F). The first is the guide for a costly density of your own. Error
      bars reach two standard errors of the ESS each way. Hollow markers, where R-hat is above 1.01, are chains that
      disagree: do not choose a sampler by those.

table1:
  label: Table 1
  title: Run times
  section: Cost
  target: table1
  studies: [bingham_d10, bingham_d50, mixture, curve, curve_d5]
  caption: >-
    CPU time of a single chain, with burn-in and without compilation, beside the paper's time and the evaluations
    per step, where a gradient counts as one. Our shortcuts help some samplers more than others, so compare samplers by
    their evaluations.

claims:
  label: The paper's claims
  title: Verdicts
  section: Verdicts
  target: claims
  caption: >-
    Each quantitative or comparative statement of the paper, with this run's value and a verdict: reproduced, differs,
    inconclusive or not checked. Rows whose "published" is no are from the authors' unpublished draft.

mode_moves:
  label: Extra figure
  title: Moves between the mixture's modes
  section: Second look
  target: settle
  studies: [mixture_by_kappa]
  caption: >-
    Not in the paper: how often each sampler of Figure 7 moves to another mode, (A) for each step, and (B) for each
    evaluation of the density or its gradient. Short, independent runs start from exact draws, so this is measured
    even where chains never mix. A rate is the share of runs that end in another mode, divided by a run's cost. Bars
    are exact 95% intervals. Where no run moved, an arrow marks the upper limit. Step sizes are tuned as in the paper,
    and mixture-MH has its least α. Arrows stand a little to the right. A rate counts moves between any two modes,
    while the ESS depends on the mode that is hardest to reach.

leaderboard:
  label: Figure
  title: Error against cost
  section: Leaderboard
  target: leaderboard
  caption: >-
    The worst b², as the median of {runs} runs from uniform starts. A dot on the threshold marks a score, and a ring a
    projected one. In the shaded part, beyond the budget, runs only confirm scores. A line that stays level belongs to
    chains that are stuck or biased. Errors above 1,000 are drawn at 1,000.

experiments:
  experiment: &experiment
    pattern: experiments/{study}/{setting}
    label: "{study}{at}"
    title: Comparison
    section: Your experiments
    target: experiments
    caption: >-
      Top: histograms of {0.coordinate} from each sampler's first chain, with the exact marginal dashed where it is
      known. Below: that chain's autocorrelation and jumps, and, from {0.chains} of {0.draws}, the relative ESS, the
      evaluations per step and the ESS per CPU second. ESS and R-hat are of {0.series}. Error bars reach two standard
      errors each way, from the spread of the chains. A hatched bar means that R-hat is above 1.01. {0.best}
  experiment_by_series:
    <<: *experiment
    caption: >-
      Top: the marginal of each series that is judged, or of the first 20, from all chains. Below: the first chain's
      autocorrelation for one series, and each series' relative ESS. Bottom: from {0.chains} of {0.draws}, the relative
      ESS, the evaluations per step and the ESS per CPU second. ESS and R-hat are of {0.series}. Error bars reach two
      standard errors each way, from the spread of the chains. A hatched bar means that R-hat is above 1.01. {0.best}
  experiment_sweep:
    pattern: experiments/{study}/sweep
    label: "{study}"
    title: Sweep
    section: Your experiments
    target: experiments
    caption: >-
      Relative ESS, evaluations per step, and ESS per evaluation and per CPU second, by {0.parameter}, from {0.chains}
      of {0.draws}. ESS and R-hat are of {0.series}. Error bars reach two standard errors each way, from the spread of
      the chains. A hollow marker means that R-hat is above 1.01: the chains disagree, and their ESS says little.
      {0.best}
  experiment_options:
    pattern: experiments/{study}/options
    label: "{study}"
    title: The samplers' options
    section: Your experiments
    target: experiments
    caption: >-
      Each option that is swept, with three panels for each setting of the target, from {0.chains} of {0.draws}. ESS and R-hat
      are of {0.series}. The other samplers are level lines, each at its best option if it has one swept. A ring marks each value that is within
      two standard errors of the best one. Error bars and
      bands reach two standard errors each way. A hollow marker or a dotted line means that R-hat is above 1.01: the
      chains disagree, and their ESS says little.
