# What the paper reports. Our values never come from here.

# A claim is judged only on jobs that ran with these settings. They are the defaults of config/config.yaml,
# kept apart from it so that editing that file cannot make a changed run pass for the paper's.
settings:
  samplers:
    shrink: {variant: printed}
    rwmh: {stepsize: 0.1}
    mixture_mh: {stepsize: 0.1, alphas: [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0]}
    hmc: {stepsize: 0.1, n_steps: 10}
  structures: {target_origins: {1AKE: [24.27020886, 44.5905393, 23.3856738]}}
  grid_splits: 4
  illustration: # ours, since the paper names no target for Figures 1 and 2
    target: {kind: vmf_mixture, kappa: 30, modes: [[0.0, 0.57, 0.82], [-0.5, -0.27, 0.82], [0.49, -0.3, 0.82]]}
  studies:
    registration: &registration
      target: {kind: registration, target: 1AKE, source: 4AKE, sigma: 1, omega: 0.4}
      samplers: &four [reject, shrink, rwmh, hmc]
      <<: {chains: 200, draws: 2000, burnin: 0, tuning: 400, success_above: -2300}
      overrides: {rwmh: {draws: 12000}, hmc: {stepsize: 0.001}}
    registration_repeats: {<<: *registration, chains: 3800, tuning: 0, samplers: [reject, shrink]}
    mixture_repeats: &mixture
      target: {kind: vmf_mixture, dim: 10, components: 5, kappa: 100, seed: 1234}
      samplers: [reject, shrink, rwmh, mixture_mh, hmc]
      <<: {chains: 10, draws: 1e6, burnin: 0.1, overrides: {mixture_mh: {burnin: 0.2}}}
    mixture: {<<: *mixture, chains: 1, choose_alpha_by: mode_kl, count_modes: true}
    mixture_by_kappa:
      {<<: *mixture, sweep: {parameter: kappa, values: &mixture_kappas [50, 100, 150, 200, 250, 300, 350, 400, 450, 500]}}
    authors_mixture:
      <<: *mixture
      draws: 1e5
      sweep: {parameter: kappa, values: [50, 500]}
      overrides: {shrink: {variant: authors}}
    curve:
      target: &curve_target {kind: curve, dim: 3, kappa: 500, knots: 10, stride: 0.5, seed: 4562}
      <<: {samplers: *four, chains: 1, draws: 1e6, burnin: 0.2, measured_draws: 1e5, cells: 1500, last_draws: 5000}
    curve_d5: &curve_d5 {target: {<<: *curve_target, dim: 5, kappa: 800}, samplers: *four, chains: 1, draws: 1e6, burnin: 0.2}
    curve_by_kappa:
      {<<: *curve_d5, chains: 10, sweep: {parameter: kappa, values: &curve_kappas [100, 200, 300, 400, 500, 600, 700, 800]}}
    curve_by_dim:
      <<: *curve_d5
      target: *curve_target
      chains: 10
      sweep: {parameter: dim, values: &dims [3, 6, 9, 12, 15, 18, 21, 24]}
      measure_like: curve
    bingham_d10: &bingham
      target: {kind: bingham, dim: 10, kappa: 30, seed: 6982}
      <<: {samplers: *four, chains: 10, draws: 1e5, burnin: 0.1, start: mode, coordinate: -1}
    bingham_d50: &bingham_d50 {<<: *bingham, target: {kind: bingham, dim: 50, kappa: 300, seed: 6982}}
    bingham_d10_repeats: *bingham
    bingham_d50_repeats: *bingham_d50
    authors_bingham: {<<: *bingham, overrides: {shrink: {variant: authors}}}

run_times: # Table 1
  processor: Intel i7-10510U
  names: {bingham_d10: Bingham-d10, bingham_d50: Bingham-d50, mixture: vMF-d10, curve: curve-vMF-d3, curve_d5: curve-vMF-d5}
  seconds:
    bingham_d10: {reject: 13.9, shrink: 8.5, rwmh: 3.5, hmc: 28.4}
    bingham_d50: {reject: 36.5, shrink: 13.1, rwmh: 3.5, hmc: 32.0}
    mixture: {reject: 2601.6, shrink: 812.9, rwmh: 274.4, mixture_mh: 577.0, hmc: 1898.9}
    curve: {reject: 17106.9, shrink: 5583.2, rwmh: 1841.0, hmc: 12292.9}
    curve_d5: {reject: 42483.7, shrink: 5509.0, rwmh: 1355.7, hmc: 8659.0}

# The paper's single runs, repeated. A claim can name a pool in place of a study.
pools:
  registration_runs: {repeats: registration, places: [{study: registration}, {study: registration_repeats}]}
  mixture_runs: {repeats: mixture, places: [{study: mixture_by_kappa, at: 100}, {study: mixture_repeats}]}
  bingham_d10_runs: {repeats: bingham_d10, places: [{study: bingham_d10}, {study: bingham_d10_repeats}]}
  bingham_d50_runs: {repeats: bingham_d50, places: [{study: bingham_d50}, {study: bingham_d50_repeats}]}

# Where the paper says each thing. Paragraphs are counted from the start of their section, and begin with these words.
passages:
  - &fig3-caption Section 4.1, the caption of Figure 3
  - &s41-p3 Section 4.1, paragraph 3, “In the following, we assume”
  - &s41-p4 Section 4.1, paragraph 4, “The posterior density”
  - &s41-p5 Section 4.1, paragraph 5, “To investigate the robustness”
  - &s41-p6 Section 4.1, paragraph 6, “Rigid registration is often”
  - &s42-p3 Section 4.2, paragraph 3, “We evaluate both geoSSS variants”
  - &s42-footnote Section 4.2, the footnote to paragraph 3, “We evaluate both geoSSS variants”
  - &s42-p4 Section 4.2, paragraph 4, “Next we study quality measures”
  - &s42-p5 Section 4.2, paragraph 5, “As a measure for the quality”
  - &s42-p6 Section 4.2, paragraph 6, “Another quality measure”
  - &s42-p7 Section 4.2, paragraph 7, “We further evaluate the performance”
  - &s43-p2 Section 4.3, paragraph 2, “For our initial sampling tests”
  - &s43-p3 Section 4.3, paragraph 3, “Figure 8 shows the target density”
  - &s43-p4 Section 4.3, paragraph 4, “However, this picture changes”
  - &table1 Appendix I, Table 1, with paragraph 1, “We summarize the run times”
  - &draft-p2 The draft's section “Bingham Distribution”, paragraph 2, “The first Bingham target”
  - &draft-p3 The draft's section “Bingham Distribution”, paragraph 3, “The insufficient sampling”
  - &draft-p4 The draft's section “Bingham Distribution”, paragraph 4, on the autocorrelation function
  - &draft-p6 The draft's section “Bingham Distribution”, paragraph 6, on the estimated hopping frequencies
  - &draft-p7 The draft's section “Bingham Distribution”, paragraph 7, “Another quality measure”
  - &draft-p8 The draft's section “Bingham Distribution”, paragraph 8, “We also run similar tests”

# What the authors conclude, in Sections 4 and 5. A finding is reproduced if all its claims are, and differs if one does.
findings:
  - title: The slice samplers register the structures more reliably
    sentence: From random starts they find the posterior's dominant peak more often than {rwmh} and {hmc}, which tend to stay stuck in lesser ones.
    figure: fig04
    claims: [success-slice, success-stalls]
  - title: For its cost, shrinkage finds the peak best
    sentence: With the same number of evaluations, {shrink} registers the structures more often than any other sampler.
    figure: fig04
    claims: [success-cost]
  - title: The slice samplers cross between modes
    sentence: On a mixture of five components they represent the target better than {rwmh} and {hmc}.
    figure: fig06
    claims: [mixture-marginals, mixture-kl, mixture-jumps]
  - title: The ideal sampler gains more from a step, and pays more for it
    sentence: "Step for step {reject} is ahead of {shrink}, but it makes more rejections, and ever more as κ grows."
    figure: fig07
    claims: [success-order, mixture-ess-reject, rejections-order, rejections-trend, rejections-growth]
  - title: Along a narrow curve, {hmc} is best
    sentence: Above three dimensions it has the highest effective sample size.
    figure: fig10
    claims: [curve-ess-hmc, curve-ess-hmc-dim]
  - title: Concentration and dimension slow the slice samplers
    sentence: Their effective sample size falls as the target gets sharper, and as its dimension grows.
    figure: fig10
    claims: [mixture-ess-trend, curve-ess-kappa, curve-ess-dim]

# docs/reproduction.md explains the rules. A claim has these keys:
#   where      The figure, table or section that shows it. `passage` is the paragraph that says it.
#   of         Our quantity: a `measure` (see claims/measures.py) of a `study` and `sampler`, `at` a value of its sweep.
#              A success rate has a `limit`. With `over`, it is divided by the same for that item.
#   each       Items for which the claim must all hold. An item is a sampler, a value of the sweep or a measure.
#   rule       number, about: `paper` is a number, in quotes so that its rounding can be read off.
#              between: `paper` is a range, whose ends may be open (null).
#              repeats: `paper` is the outcome of a single run, as a number or a range.
#              ranking: `order` has items, or groups of them, from the greatest down.
#              similar: `among` has items.
#              none: nothing that we run can judge it, for the reason in `note`.
#   of_time    The paper measured seconds, where we count evaluations. If those support it, word it by them.
#   published  False for the Bingham study, which is from the authors' draft.
#   note       Always shown, and `cause` if the claim differs. Braces hold a sampler, or a name from `quotes`.
#   contradiction  What the paper itself says against it. The page shows this under the findings.
#   shown_in   The figure that it is about.
claims:
  # Rigid registration
  - id: points
    where: Figure 3
    passage: *fig3-caption
    shown_in: fig03
    claim: Each cloud has 214 Cα atoms.
    rule: number
    of: {measure: target_points}
    each: [target_points, source_points]
    paper: "214"
  - id: box-volume
    where: Section 4.1
    passage: *s41-p3
    shown_in: fig03
    claim: The bounding box of 1AKE has a volume of 5.73e4 Å³.
    rule: number
    of: {measure: box_volume}
    paper: "5.73e4"
  - id: core-share
    where: Section 4.1
    passage: *s41-p3
    shown_in: fig03
    claim: Roughly 60% of the points form a rigid core.
    rule: about
    of: {measure: matched_share}
    paper: "0.60"
    note: Ours is the share of points that the best rotation matches.
  - id: grid-size
    where: Section 4.1
    passage: *s41-p4
    shown_in: fig04
    claim: Four splits of the 600-cell give 1,279,264 quaternions.
    rule: number
    of: {measure: grid_size}
    paper: "1279264"
    cause: The construction as printed gives 300 · 8⁴. The authors' code splits 330 cells, and drops only some of the rotations that it then has twice.
  - id: grid-maximum
    where: Section 4.1
    passage: *s41-p4
    shown_in: fig04
    claim: The greatest log p on the grid is −2192.89.
    rule: number
    of: {measure: grid_maximum}
    paper: "-2192.89"
    cause: The paper's value is log p at a rotation stored with the authors' data, which their own grid does not reach either. The peak is narrower than a cell. Its true height is {peak}.
    quotes:
      peak: {measure: maximum}
  - id: grid-volume
    where: Section 4.1
    passage: *s41-p4
    shown_in: fig04
    claim: Rotations with log p > −2300 fill 1.27e-4 of the volume.
    rule: number
    of: {measure: volume_above}
    paper: "1.27e-4"
    cause: The authors' grid also has 162 points above the threshold, but its total includes rotations that it holds twice.
  - id: grid-tail-mass
    where: Section 4.1
    passage: *s41-p4
    shown_in: fig04
    claim: All other rotations together have a probability of 4e-44.
    rule: number
    of: {measure: mass_below}
    paper: "4e-44"
    cause: The peak is narrower than a cell, so this moves by powers of ten with how near a grid point falls to it. On either grid the peak holds all the mass that matters.
  - id: success-reject-50
    where: Figure 4C
    passage: *s41-p5
    shown_in: fig04
    claim: "{reject} succeeds in over half of 200 runs after about 50 iterations."
    rule: repeats
    of: {study: registration_runs, sampler: reject, measure: success_by_step, limit: 50}
    paper: [0.505, null]
    note: We count at exactly 50.
  - id: success-shrink-50
    where: Figure 4C
    passage: *s41-p5
    shown_in: fig04
    claim: "{shrink} succeeds in over half of 200 runs after about 50 iterations."
    rule: repeats
    of: {study: registration_runs, sampler: shrink, measure: success_by_step, limit: 50}
    paper: [0.505, null]
    note: We count at exactly 50. The share of 200 runs scatters by about 0.035 around the success rate.
  - id: success-reject-200
    where: Figure 4C
    passage: *s41-p5
    shown_in: fig04
    claim: "{reject} succeeds in all 200 runs after 200 iterations."
    rule: repeats
    of: {study: registration_runs, sampler: reject, measure: success_by_step, limit: 200}
    paper: [1, 1]
  - id: success-shrink-1500
    where: Figure 4C
    passage: *s41-p5
    shown_in: fig04
    claim: "{shrink} succeeds in all 200 runs after 1,500 iterations."
    rule: repeats
    of: {study: registration_runs, sampler: shrink, measure: success_by_step, limit: 1500}
    paper: [1, 1]
  - id: success-rwmh
    where: Figure 4C
    passage: *s41-p5
    shown_in: fig04
    claim: "{rwmh} succeeds in 3% to 7% of 200 runs after 2,000 iterations."
    rule: repeats
    of: {study: registration, sampler: rwmh, measure: success_by_step, limit: 2000}
    paper: [0.03, 0.07]
  - id: success-hmc
    where: Figure 4C
    passage: *s41-p5
    shown_in: fig04
    claim: "{hmc} succeeds in 3% to 7% of 200 runs after 2,000 iterations."
    rule: repeats
    of: {study: registration, sampler: hmc, measure: success_by_step, limit: 2000}
    paper: [0.03, 0.07]
  - id: success-stalls
    where: Figure 4C
    passage: *s41-p5
    shown_in: fig04
    claim: "{rwmh} and {hmc} tend to stay stuck, however many iterations they make."
    rule: between
    of: {study: registration, measure: success_after_step, limit: 500}
    each: [rwmh, hmc]
    paper: [null, 0.07]
    note: Ours is the share of runs that first succeed after iteration 500, of 12,000 for {rwmh} and 2,000 for {hmc}. It must stay below the 7% that the paper calls low.
  - id: success-slice
    where: Figure 4C
    passage: *s41-p5
    shown_in: fig04
    claim: The slice samplers find the peak more often than {rwmh} and {hmc} (in 2,000 iterations).
    rule: ranking
    of: {study: registration, measure: success_by_step, limit: 2000}
    order: [[reject, shrink], [rwmh, hmc]]
  - id: success-order
    where: Figure 4C
    passage: *s41-p5
    shown_in: fig04
    claim: "{reject} finds the peak in fewer iterations than {shrink} (success rate after 100)."
    rule: ranking
    of: {study: registration_runs, measure: success_by_step, limit: 100}
    order: [reject, shrink]
  - id: success-cost
    where: Figure 4D
    passage: *s41-p6
    shown_in: fig04
    claim: For the same number of evaluations, {shrink} finds the peak more often than any other sampler.
    rule: ranking
    of: {study: registration, measure: success_by_evaluation, limit: 12000}
    order: [shrink, [reject, rwmh, hmc]]
    of_time: true
    note: The paper says this of computation time. Ours, from our panel E, is the success rate within 12,000 evaluations, the most that every sampler's runs reach.
  - id: success-gibbs
    where: Section 4.1
    passage: *s41-p5
    shown_in: fig04
    claim: A custom Gibbs sampler does as poorly as {rwmh} and {hmc}.
    rule: none
    note: The paper neither shows nor defines that sampler.

  # The mixture. Figures 5 and 6 show one run, and their rankings are judged on 20.
  - id: mixture-marginals
    where: Figure 5
    passage: *s42-p3
    shown_in: fig05
    claim: The slice samplers' marginals are nearer the truth than those of {hmc} and {rwmh} (total variation in the first coordinate).
    rule: ranking
    of: {study: mixture_runs, measure: marginal_error}
    order: [[rwmh, hmc], [reject, shrink]]
  - id: mixture-marginals-rwmh
    where: Figure 5
    passage: *s42-p3
    shown_in: fig05
    claim: The marginals of {rwmh} are farther from the truth than those of {hmc}.
    rule: ranking
    of: {study: mixture_runs, measure: marginal_error}
    order: [rwmh, hmc]
  - id: mixture-marginals-mh
    where: Figure 5
    passage: *s42-p3
    shown_in: fig05
    claim: The marginals of {mixture_mh} at its best α are almost on a par with those of {shrink}.
    rule: similar
    of: {study: mixture_runs, measure: marginal_error}
    among: [mixture_mh, shrink]
  - id: mixture-rwmh-modes
    where: Figure 5
    passage: *s42-p3
    shown_in: fig05
    claim: "{rwmh} stays in a single mode."
    rule: repeats
    of: {study: mixture_runs, sampler: rwmh, measure: modes_visited}
    paper: "1"
  - id: mixture-hmc-modes
    where: Figure 6
    passage: *s42-p4
    shown_in: fig06
    claim: "{hmc} visits three of the five modes."
    rule: repeats
    of: {study: mixture_runs, sampler: hmc, measure: modes_visited}
    paper: "3"
  - id: mixture-best-alpha
    where: Section 4.2
    passage: *s42-footnote
    shown_in: fig06
    claim: In a single run, the KL divergence of {mixture_mh} can be lowest at α = 0.2.
    rule: repeats
    of: {study: mixture_runs, sampler: mixture_mh, measure: best_alpha}
    paper: "0.2"
    note: The best α varies from run to run. It is chosen on the very run that is reported, which flatters {mixture_mh}.
  - id: mixture-acf-rwmh
    where: Figure 6A
    passage: *s42-p4
    shown_in: fig06
    claim: "{rwmh}, stuck in one mode, is the fastest to decorrelate."
    rule: ranking
    of: {study: mixture_runs, measure: decorrelation_lag}
    order: [[reject, shrink, mixture_mh, hmc], rwmh]
  - id: mixture-acf-slice
    where: Figure 6A
    passage: *s42-p4
    shown_in: fig06
    claim: The slice samplers decorrelate faster than {mixture_mh} and {hmc}.
    rule: ranking
    of: {study: mixture_runs, measure: lag_across_modes}
    order: [[mixture_mh, hmc], [reject, shrink]]
    note: Only runs that change mode count, as the paper's did. A stuck run decorrelates fast for the wrong reason.
  - id: mixture-kl
    where: Figure 6B
    passage: *s42-p5
    shown_in: fig06
    claim: The KL divergence of mode visits is larger for {rwmh} and {hmc} than for the other samplers.
    rule: ranking
    of: {study: mixture_runs, measure: mode_kl}
    order: [[rwmh, hmc], [reject, shrink, mixture_mh]]
  - id: mixture-kl-reject
    where: Figure 6B
    passage: *s42-p5
    shown_in: fig06
    claim: "{reject} has the lowest KL divergence."
    rule: ranking
    of: {study: mixture_runs, measure: mode_kl}
    order: [[shrink, mixture_mh, rwmh, hmc], reject]
    note: This is judged on 20 runs. The figure's single run can have another order.
  - id: mixture-kl-hmc
    where: Figure 6B
    passage: *s42-p5
    shown_in: fig06
    claim: "{hmc} has a lower KL divergence than {rwmh}."
    rule: ranking
    of: {study: mixture_runs, measure: mode_kl}
    order: [rwmh, hmc]
  - id: mixture-kl-similar
    where: Figure 6B
    passage: *s42-p5
    shown_in: fig06
    claim: "{shrink} and {mixture_mh} reach a comparable KL divergence."
    rule: similar
    of: {study: mixture_runs, measure: mode_kl}
    among: [shrink, mixture_mh]
  - id: mixture-jumps
    where: Figure 6C
    passage: *s42-p6
    shown_in: fig06
    claim: The slice samplers make more large leaps than {hmc} and {rwmh} (jumps over π/3 in a run).
    rule: ranking
    of: {study: mixture_runs, measure: leaps}
    order: [[reject, shrink], [hmc, rwmh]]
  - id: mixture-far-jumps
    where: Figure 6C
    passage: *s42-p6
    shown_in: fig06
    claim: Large leaps are also more frequent for {mixture_mh} than for {hmc} and {rwmh}.
    rule: ranking
    of: {study: mixture_runs, measure: leaps}
    order: [mixture_mh, [hmc, rwmh]]

  # The paper says that every sampler fails at large κ, so all comparisons of ESS are at the two lowest.
  - id: mixture-ess-trend
    where: Figure 7A
    passage: *s42-p7
    shown_in: fig07
    claim: The slice samplers' ESS falls as κ goes from 50 to 500.
    rule: ranking
    of: {study: mixture_by_kappa, measure: ess}
    each: [reject, shrink]
    order: [50, 500]
  - id: mixture-ess-trend-others
    where: Figure 7A
    passage: *s42-p7
    shown_in: fig07
    claim: The other samplers' ESS falls too as κ goes from 50 to 500.
    rule: ranking
    of: {study: mixture_by_kappa, measure: ess}
    each: [rwmh, mixture_mh, hmc]
    order: [50, 500]
  - id: mixture-ess-reject
    where: Figure 7A
    passage: *s42-p7
    shown_in: fig07
    claim: "{reject} has the best ESS (at κ = 50 and 100)."
    rule: ranking
    of: {study: mixture_by_kappa, measure: ess}
    each: &low_kappas [50, 100]
    order: [reject, [shrink, mixture_mh, rwmh, hmc]]
    note: &our_kappas The limit to these two κ is ours. At higher ones, chains of the paper's length disagree.
  - id: mixture-ess-similar
    where: Figure 7A
    passage: *s42-p7
    shown_in: fig07
    claim: "{shrink} and {mixture_mh} have a comparable ESS (at κ = 50 and 100)."
    rule: similar
    of: {study: mixture_by_kappa, measure: ess}
    each: *low_kappas
    among: [shrink, mixture_mh]
    note: The factor of two and the limit to these two κ are our reading. We run shrinkage as printed. The authors' variant gives an ESS of {theirs} at κ = 50, from shorter chains.
    quotes:
      theirs: {study: authors_mixture, sampler: shrink, measure: ess, at: 50}
  - id: mixture-ess-low-kappa
    where: Figure 7A
    passage: *s42-p7
    shown_in: fig07
    claim: At lower κ, {shrink} and {mixture_mh} have a higher ESS than {rwmh} and {hmc}.
    rule: ranking
    of: {study: mixture_by_kappa, measure: ess}
    each: *low_kappas
    order: [[shrink, mixture_mh], [rwmh, hmc]]
  - id: mixture-ess-rwmh
    where: Section 4.2
    passage: *s42-p7
    shown_in: fig07
    claim: "{rwmh} has the smallest ESS (at κ = 50 and 100)."
    rule: ranking
    of: {study: mixture_by_kappa, measure: ess}
    each: *low_kappas
    order: [[reject, shrink, mixture_mh, hmc], rwmh]
    note: *our_kappas
  - id: mixture-ess-high-kappa
    where: Figure 7A
    passage: *s42-p7
    shown_in: fig07
    claim: At κ = 500, no sampler gives a reliable approximation (the R-hat of its ten chains is above 1.01).
    rule: between
    of: {study: mixture_by_kappa, measure: r_hat, at: 500}
    each: [reject, shrink, rwmh, mixture_mh, hmc]
    paper: [1.01, null]
  - id: rejections-reject-50
    where: Figure 7B
    passage: *s42-p7
    shown_in: fig07
    claim: "{reject} makes about 17 rejections per step at κ = 50."
    rule: about
    of: {study: mixture_by_kappa, sampler: reject, measure: rejections, at: 50}
    paper: "17"
    note: The authors' code also counts the rejections of burn-in. Counted so, ours is {counted}.
    quotes:
      counted: {study: mixture_by_kappa, sampler: reject, measure: rejections_with_burnin, at: 50}
  - id: rejections-reject-500
    where: Figure 7B
    passage: *s42-p7
    shown_in: fig07
    claim: "{reject} makes about 60 rejections per step at κ = 500."
    rule: about
    of: {study: mixture_by_kappa, sampler: reject, measure: rejections, at: 500}
    paper: "60"
    note: The authors' code also counts the rejections of burn-in. Counted so, ours is {counted}.
    quotes:
      counted: {study: mixture_by_kappa, sampler: reject, measure: rejections_with_burnin, at: 500}
  - id: rejections-shrink-50
    where: Figure 7B
    passage: *s42-p7
    shown_in: fig07
    claim: "{shrink} makes about 4 rejections per step at κ = 50."
    rule: about
    of: {study: mixture_by_kappa, sampler: shrink, measure: rejections, at: 50}
    paper: "4"
    note: We run shrinkage as printed. The authors' variant makes {theirs}, or {counted} as their code counts.
    quotes:
      theirs: {study: authors_mixture, sampler: shrink, measure: rejections, at: 50}
      counted: {study: authors_mixture, sampler: shrink, measure: rejections_with_burnin, at: 50}
  - id: rejections-shrink-500
    where: Figure 7B
    passage: *s42-p7
    shown_in: fig07
    claim: "{shrink} makes about 6 rejections per step at κ = 500."
    rule: about
    of: {study: mixture_by_kappa, sampler: shrink, measure: rejections, at: 500}
    paper: "6"
    note: We run shrinkage as printed. The authors' variant makes {theirs}, or {counted} as their code counts.
    quotes:
      theirs: {study: authors_mixture, sampler: shrink, measure: rejections, at: 500}
      counted: {study: authors_mixture, sampler: shrink, measure: rejections_with_burnin, at: 500}
  - id: rejections-order
    where: Figure 7B
    passage: *s42-p7
    shown_in: fig07
    claim: "{reject} makes more rejections than {shrink} at every κ."
    rule: ranking
    of: {study: mixture_by_kappa, measure: rejections}
    each: *mixture_kappas
    order: [reject, shrink]
  - id: rejections-trend
    where: Figure 7B
    passage: *s42-p7
    shown_in: fig07
    claim: Both slice samplers' rejections rise with κ.
    rule: ranking
    of: {study: mixture_by_kappa, measure: rejections}
    each: [reject, shrink]
    order: [500, 50]
  - id: rejections-growth
    where: Figure 7B
    passage: *s42-p7
    shown_in: fig07
    claim: Rejections rise more slowly for {shrink} than for {reject} (κ = 500 over κ = 50).
    rule: ranking
    of: {study: mixture_by_kappa, measure: rejections, at: 500, over: 50}
    order: [reject, shrink]
  - id: mixture-cost
    where: Section 4.2
    passage: *s42-p7
    shown_in: fig07
    claim: In evaluations per step, {rwmh} costs least, and {shrink} less than {hmc}.
    rule: ranking
    of: {study: mixture_by_kappa, measure: evaluations}
    each: *mixture_kappas
    order: [hmc, shrink, rwmh]

  # The curve. Figure 9 shows one run, and is judged on the ten at d = 3 in Figure 10B.
  - id: curve-acf
    where: Figure 9A
    passage: *s43-p3
    shown_in: fig09
    claim: "{rwmh} is the slowest to decorrelate."
    rule: ranking
    of: {study: curve_by_dim, measure: decorrelation_lag, at: 3}
    order: [rwmh, [reject, shrink, hmc]]
  - id: curve-kl
    where: Figure 9B
    passage: *s43-p3
    shown_in: fig09
    claim: "{rwmh} has the highest KL divergence."
    rule: ranking
    of: {study: curve_by_dim, measure: cell_kl, at: 3}
    order: [rwmh, [reject, shrink, hmc]]
  - id: curve-jumps
    where: Figure 9C
    passage: *s43-p3
    shown_in: fig09
    claim: "{rwmh} makes the shortest jumps."
    rule: ranking
    of: {study: curve_by_dim, measure: mean_jump, at: 3}
    order: [[reject, shrink, hmc], rwmh]
  - id: curve-similar-kl
    where: Figure 9B
    passage: *s43-p3
    shown_in: fig09
    claim: The slice samplers and {hmc} perform similarly by KL divergence.
    rule: similar
    of: {study: curve_by_dim, measure: cell_kl, at: 3}
    among: [reject, shrink, hmc]
    note: This is a weak check, since even exact draws have a divergence, from the size of the cells. That of {rwmh} is {worst}.
    quotes:
      worst: {study: curve_by_dim, sampler: rwmh, measure: cell_kl, at: 3}
  - id: curve-similar-acf
    where: Figure 9A
    passage: *s43-p3
    shown_in: fig09
    claim: The slice samplers and {hmc} perform similarly by autocorrelation.
    rule: similar
    of: {study: curve_by_dim, measure: decorrelation_lag, at: 3}
    among: [reject, shrink, hmc]
    note: The paper calls them similar beside {rwmh}, whose lag is {worst}. It names no factor, and that of two is our reading.
    quotes:
      worst: {study: curve_by_dim, sampler: rwmh, measure: decorrelation_lag, at: 3}
  - id: curve-similar-jumps
    where: Figure 9C
    passage: *s43-p3
    shown_in: fig09
    claim: The slice samplers and {hmc} perform similarly by the length of their jumps.
    rule: similar
    of: {study: curve_by_dim, measure: mean_jump, at: 3}
    among: [reject, shrink, hmc]
    note: The paper calls them similar beside {rwmh}, whose mean jump is {worst}. It names no factor, and that of two is our reading.
    quotes:
      worst: {study: curve_by_dim, sampler: rwmh, measure: mean_jump, at: 3}
  - id: curve-ess-hmc
    where: Figure 10A
    passage: *s43-p4
    shown_in: fig10
    claim: In five dimensions, {hmc} has the highest ESS at every κ.
    rule: ranking
    of: {study: curve_by_kappa, measure: ess}
    each: *curve_kappas
    order: [hmc, [reject, shrink, rwmh]]
  - id: curve-ess-kappa
    where: Figure 10A
    passage: *s43-p4
    shown_in: fig10
    claim: The slice samplers' ESS falls as κ goes from 100 to 800.
    rule: ranking
    of: {study: curve_by_kappa, measure: ess}
    each: [reject, shrink]
    order: [100, 800]
  - id: curve-ess-kappa-others
    where: Figure 10A
    passage: *s43-p4
    shown_in: fig10
    claim: The ESS of {rwmh} and {hmc} falls too as κ goes from 100 to 800.
    rule: ranking
    of: {study: curve_by_kappa, measure: ess}
    each: [rwmh, hmc]
    order: [100, 800]
  - id: curve-ess-slice
    where: Figure 10B
    passage: *s43-p4
    shown_in: fig10
    claim: The slice samplers have a higher ESS than {rwmh} in every dimension.
    rule: ranking
    of: {study: curve_by_dim, measure: ess}
    each: *dims
    order: [[reject, shrink], rwmh]
  - id: curve-ess-dim
    where: Figure 10B
    passage: *s43-p4
    shown_in: fig10
    claim: The ESS of the slice samplers and {rwmh} falls as d goes from 3 to 24.
    rule: ranking
    of: {study: curve_by_dim, measure: ess}
    each: [reject, shrink, rwmh]
    order: [3, 24]
  - id: curve-ess-hmc-dim
    where: Figure 10B
    passage: *s43-p4
    shown_in: fig10
    claim: Above three dimensions, {hmc} has the highest ESS.
    rule: ranking
    of: {study: curve_by_dim, measure: ess}
    each: [6, 9, 12, 15, 18, 21, 24]
    order: [hmc, [reject, shrink, rwmh]]
  - id: curve-ess-hmc-steady
    where: Figure 10B
    passage: *s43-p4
    shown_in: fig10
    claim: The ESS of {hmc} is fairly consistent across all dimensions.
    rule: similar
    of: {study: curve_by_dim, sampler: hmc, measure: ess}
    among: *dims
    note: The paper calls it consistent beside the others' rapid decline, and names no factor. The factor of two is our reading.

  # Time. Our own seconds reflect our shortcuts, so we count evaluations per step.
  - id: curve-cost-hmc
    where: Section 4.3
    passage: *s43-p2
    shown_in: table1
    claim: On the curve in three dimensions, {hmc} takes slightly longer than {reject}.
    rule: ranking
    of: {study: curve_by_dim, measure: evaluations, at: 3}
    order: [hmc, reject]
    of_time: true
    contradiction: >-
      Section 4.3 says that {hmc} takes slightly longer than {reject} on the curve in three dimensions. The paper's own
      Table 1 has {hmc} faster: 12,292.9 s against 17,106.9 s.
  - id: curve-cost-similar
    where: Section 4.3
    passage: *s43-p2
    shown_in: table1
    claim: On the curve in three dimensions, {reject} and {hmc} make a similar number of evaluations per step.
    rule: similar
    of: {study: curve_by_dim, measure: evaluations, at: 3}
    among: [reject, hmc]
    of_time: true
    note: &by-counts The paper says this of its seconds, and we judge counts. Our own seconds can disagree, since our shortcuts help some samplers more than others.
  - id: curve-cost-hmc-twice
    where: Section 4.3
    passage: *s43-p2
    shown_in: table1
    claim: On the curve in three dimensions, {hmc} makes about twice as many evaluations per step as {shrink}.
    rule: about
    of: {study: curve_by_dim, sampler: hmc, measure: evaluations, at: 3, over: shrink}
    paper: "2"
    of_time: true
    note: *by-counts
  - id: curve-cost-reject-twice
    where: Section 4.3
    passage: *s43-p2
    shown_in: table1
    claim: On the curve in three dimensions, {reject} is almost twice as slow as {shrink}.
    rule: about
    of: {study: curve_by_dim, sampler: reject, measure: evaluations, at: 3, over: shrink}
    paper: "2"
    of_time: true
    contradiction: >-
      Section 4.3 says that {reject} is almost twice as slow as {shrink} on the curve in three dimensions. The paper's
      own Table 1 gives a ratio of 3.1: 17,106.9 s against 5,583.2 s.
  - id: time-bingham-d10
    where: Table 1
    passage: *table1
    shown_in: table1
    claim: On Bingham-d10, {hmc} makes the most evaluations per step, then {reject}, {shrink} and {rwmh}.
    rule: ranking
    of: {study: bingham_d10, measure: evaluations}
    order: [hmc, reject, shrink, rwmh]
    of_time: true
    note: *by-counts
  - id: time-bingham-d50
    where: Table 1
    passage: *table1
    shown_in: table1
    claim: On Bingham-d50, {reject} makes the most evaluations per step, then {hmc}, {shrink} and {rwmh}.
    rule: ranking
    of: {study: bingham_d50, measure: evaluations}
    order: &usual_order [reject, hmc, shrink, rwmh]
    of_time: true
    note: *by-counts
  - id: time-mixture
    where: Table 1
    passage: *table1
    shown_in: table1
    claim: On vMF-d10, {reject} makes the most evaluations per step, then {hmc} and {shrink}, and {mixture_mh} and {rwmh} the fewest.
    rule: ranking
    of: {study: mixture_by_kappa, measure: evaluations, at: 100}
    order: [reject, hmc, shrink, [mixture_mh, rwmh]]
    of_time: true
    note: *by-counts
  - id: time-mixture-mh
    where: Table 1
    passage: *table1
    shown_in: table1
    claim: On vMF-d10, {mixture_mh} is slower than {rwmh}.
    rule: none
    note: Both make one evaluation per step, so counts say nothing about this gap.
  - id: time-curve-d3
    where: Table 1
    passage: *table1
    shown_in: table1
    claim: On curve-vMF-d3, {reject} makes the most evaluations per step, then {hmc}, {shrink} and {rwmh}.
    rule: ranking
    of: {study: curve_by_dim, measure: evaluations, at: 3}
    order: *usual_order
    of_time: true
    note: *by-counts
  - id: time-curve-d5
    where: Table 1
    passage: *table1
    shown_in: table1
    claim: On curve-vMF-d5, {reject} makes the most evaluations per step, then {hmc}, {shrink} and {rwmh}.
    rule: ranking
    of: {study: curve_by_kappa, measure: evaluations, at: 800}
    order: *usual_order
    of_time: true
    note: *by-counts
  - id: time-seconds
    where: Table 1
    passage: *table1
    shown_in: table1
    claim: The run times in seconds.
    rule: none
    note: They belong to the authors' code and processor. Table 1 shows ours beside them.

  # The Bingham study. It is in the source of the paper, but hidden: only its run times were printed.
  - id: bingham-rwmh-stuck
    where: Unpublished draft
    passage: *draft-p2
    shown_in: bingham_d10_traces
    published: false
    claim: In ten dimensions, {rwmh} never leaves its first mode.
    rule: repeats
    of: {study: bingham_d10_runs, sampler: rwmh, measure: hops}
    paper: "0"
  - id: bingham-hmc-hops
    where: Unpublished draft
    passage: *draft-p2
    shown_in: bingham_d10_traces
    published: false
    claim: In ten dimensions, {hmc} finds the second mode, but hops only occasionally.
    rule: repeats
    of: {study: bingham_d10_runs, sampler: hmc, measure: hops}
    paper: [1, 100]
    note: We read “occasionally” as at most once in a thousand steps.
  - id: bingham-histograms
    where: Unpublished draft
    passage: *draft-p3
    shown_in: bingham_d10_histograms
    published: false
    claim: In ten dimensions, the slice samplers match the exact histogram more closely than {rwmh} and {hmc} (total variation).
    rule: ranking
    of: {study: bingham_d10, measure: marginal_error}
    order: [[rwmh, hmc], [reject, shrink]]
  - id: bingham-acf-reject
    where: Unpublished draft
    passage: *draft-p4
    shown_in: bingham_d10_acf
    published: false
    claim: In ten dimensions, the autocorrelation of {reject} drops to zero after a single step.
    rule: repeats
    of: {study: bingham_d10, sampler: reject, measure: decorrelation_lag}
    paper: "1"
  - id: bingham-acf-rwmh
    where: Unpublished draft
    passage: *draft-p4
    shown_in: bingham_d10_acf
    published: false
    claim: In ten dimensions, {rwmh} decorrelates after roughly 200 steps.
    rule: repeats
    of: {study: bingham_d10_runs, sampler: rwmh, measure: decorrelation_lag}
    paper: "200"
    note: A chain that stays in one mode decorrelates far sooner than one that hops.
  - id: bingham-acf-order
    where: Unpublished draft
    passage: *draft-p4
    shown_in: bingham_d10_acf
    published: false
    claim: In ten dimensions, {hmc} decorrelates more slowly than {rwmh}, and {rwmh} than the slice samplers.
    rule: ranking
    of: {study: bingham_d10, measure: decorrelation_lag}
    order: [hmc, rwmh, [reject, shrink]]
    note: The draft's {rwmh} chain stayed in one mode. One that hops decorrelates far more slowly.
  - id: bingham-ess-reject
    where: Unpublished draft
    passage: *draft-p4
    shown_in: bingham_d10_acf
    published: false
    claim: In ten dimensions, {reject} has a relative ESS of 99.73%.
    rule: about
    of: {study: bingham_d10, sampler: reject, measure: ess}
    paper: "0.9973"
  - id: bingham-ess-shrink
    where: Unpublished draft
    passage: *draft-p4
    shown_in: bingham_d10_acf
    published: false
    claim: In ten dimensions, {shrink} has a relative ESS of 15.2%.
    rule: about
    of: {study: bingham_d10, sampler: shrink, measure: ess}
    paper: "0.152"
    cause: We run shrinkage as printed. The authors' variant gives {theirs}.
    quotes:
      theirs: {study: authors_bingham, sampler: shrink, measure: ess}
  - id: bingham-ess-rwmh
    where: Unpublished draft
    passage: *draft-p4
    shown_in: bingham_d10_acf
    published: false
    claim: In ten dimensions, {rwmh} has a very low ESS (it changes mode in at most one step of a thousand).
    rule: between
    of: {study: bingham_d10_runs, sampler: rwmh, measure: hopping}
    paper: &seldom [null, 0.001]
    note: >-
      Across two equal modes the relative ESS is at most about the hopping frequency. We check neither the draft's
      0.004% nor R-hat, which both turn on whether one of ten chains happens to hop: if none does, they agree.
  - id: bingham-ess-hmc
    where: Unpublished draft
    passage: *draft-p4
    shown_in: bingham_d10_acf
    published: false
    claim: In ten dimensions, {hmc} has a very low ESS (it changes mode in at most one step of a thousand).
    rule: between
    of: {study: bingham_d10_runs, sampler: hmc, measure: hopping}
    paper: *seldom
    note: We do not check the draft's 0.01%, since the digits of an ESS are noise when its chains disagree.
  - id: bingham-hopping-reject
    where: Unpublished draft
    passage: *draft-p6
    shown_in: bingham_d10_acf
    published: false
    claim: In ten dimensions, {reject} hops between the modes in about 50% of its steps.
    rule: about
    of: {study: bingham_d10, sampler: reject, measure: hopping}
    paper: "0.50"
  - id: bingham-hopping-shrink
    where: Unpublished draft
    passage: *draft-p6
    shown_in: bingham_d10_acf
    published: false
    claim: In ten dimensions, {shrink} hops in about every seventh step.
    rule: about
    of: {study: bingham_d10, sampler: shrink, measure: hopping}
    paper: "0.143"
    cause: We run shrinkage as printed. The authors' variant gives {theirs}.
    quotes:
      theirs: {study: authors_bingham, sampler: shrink, measure: hopping}
  - id: bingham-jumps
    where: Unpublished draft
    passage: *draft-p7
    shown_in: bingham_d10_jumps
    published: false
    claim: In ten dimensions, the slice samplers jump farther than {hmc}, and {hmc} than {rwmh}.
    rule: ranking
    of: {study: bingham_d10, measure: mean_jump}
    order: [[reject, shrink], hmc, rwmh]
  - id: bingham50-stuck
    where: Unpublished draft
    passage: *draft-p8
    shown_in: bingham_d50_histograms
    published: false
    claim: In 50 dimensions, {rwmh} and {hmc} never hop.
    rule: repeats
    of: {study: bingham_d50_runs, measure: hops}
    each: [rwmh, hmc]
    paper: "0"
  - id: bingham50-balance
    where: Unpublished draft
    passage: *draft-p8
    shown_in: bingham_d50_histograms
    published: false
    claim: In 50 dimensions, the slice samplers give each mode half of their draws.
    rule: about
    of: {study: bingham_d50, measure: positive_share}
    each: [reject, shrink]
    paper: "0.50"
  - id: bingham50-acf
    where: Unpublished draft
    passage: *draft-p8
    shown_in: bingham_d50_acf
    published: false
    claim: In 50 dimensions, {rwmh} decorrelates more slowly than {hmc}, and {hmc} than the slice samplers.
    rule: ranking
    of: {study: bingham_d50, measure: decorrelation_lag}
    order: [rwmh, hmc, [reject, shrink]]
  - id: bingham50-ess
    where: Unpublished draft
    passage: *draft-p8
    shown_in: bingham_d50_acf
    published: false
    claim: In 50 dimensions, the slice samplers have a higher ESS than {hmc}.
    rule: ranking
    of: {study: bingham_d50, measure: ess}
    order: [[reject, shrink], hmc]
    note: All chains start in one mode. If they stay there they agree, and their ESS is that within the mode.
  - id: bingham50-hopping
    where: Unpublished draft
    passage: *draft-p8
    shown_in: bingham_d50_acf
    published: false
    claim: In 50 dimensions, {reject} hops more often than {shrink}, and both more than {rwmh} and {hmc}.
    rule: ranking
    of: {study: bingham_d50, measure: hops}
    order: [reject, shrink, [rwmh, hmc]]
  - id: bingham50-jumps
    where: Unpublished draft
    passage: *draft-p8
    shown_in: bingham_d50_jumps
    published: false
    claim: In 50 dimensions, {reject} jumps farther than {shrink}.
    rule: ranking
    of: {study: bingham_d50, measure: mean_jump}
    order: [reject, shrink]
