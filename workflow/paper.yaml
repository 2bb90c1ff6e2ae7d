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
    mixture: {<<: *mixture, chains: 1, choose_alpha_by: mode_kl}
    mixture_by_kappa:
      {<<: *mixture, sweep: {parameter: kappa, values: &mixture_kappas [50, 100, 150, 200, 250, 300, 350, 400, 450, 500]}}
    authors_mixture:
      <<: *mixture
      draws: 1e5
      sweep: {parameter: kappa, values: [50, 500]}
      overrides: {shrink: {variant: authors}}
    curve: &curve
      target: &curve_target {kind: curve, dim: 3, kappa: 500, knots: 10, stride: 0.5, seed: 4562}
      <<: {samplers: *four, chains: 1, draws: 1e6, burnin: 0.2, measured_draws: 1e5, cells: 1500}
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

# `of` names one of our quantities as "study[@value] sampler measure" (see claims/quantities.py), or a ratio
# "a / b". With `each`, the claim must hold for every value put in for {each}. `cause` is shown if the claim
# differs, and `note` always; either may quote a quantity in braces. `borderline` marks a verdict that changed
# among the seeds 1, 2 and 3, and lists those at which it differed. It only adds to the note. `shown_in` places the
# claim on the page.
#
# The rules, which docs/reproduction.md explains. Numbers are quoted, so that their rounding can be read off.
#   number:   `paper` is within its rounding plus three standard errors of ours.
#   about:    the same, with the rounding widened to 10% of `paper` where that is more.
#   between:  ours is within three standard errors of the range `paper`, whose ends may be open (null).
#   ranking:  each group in `order` is above the next by more than three standard errors.
#   similar:  the greatest of `among` is within a factor of two of the least, give or take three standard errors.
#   trend:    from the first of `along` to the last, ours `rises` or `falls` by more than three standard errors.
#   repeats:  the outcome `paper`, a number or a range, lies within the range of 20 repeats of the experiment.
#             With `about`, the number is widened as above.
#   none:     nothing that we run can judge it.
claims:
  # Rigid registration
  - {id: points, where: Figure 3, shown_in: fig03, claim: Each cloud has 214 Cα atoms.,
     rule: number, of: "grid {each}_points", each: [target, source], paper: "214"}
  - {id: box-volume, where: Section 4.1, shown_in: fig03, claim: The bounding box of 1AKE has a volume of 5.73e4 Å³.,
     rule: number, of: grid box_volume, paper: "5.73e4"}
  - {id: core-share, where: Section 4.1, shown_in: fig03, claim: Roughly 60% of the points form a rigid core.,
     rule: about, of: grid matched_share, paper: "0.60"}
  - {id: grid-size, where: Section 4.1, shown_in: fig04, claim: "Four splits of the 600-cell give 1,279,264 quaternions.",
     rule: number, of: grid grid_size, paper: "1279264",
     cause: "The construction as printed gives 300 · 8⁴. The authors' code splits 330 cells, and drops only some of the rotations that it then has twice."}
  - {id: grid-maximum, where: Section 4.1, shown_in: fig04, claim: The greatest log p on the grid is −2192.89.,
     rule: number, of: grid grid_maximum, paper: "-2192.89",
     cause: "The paper's value is log p at a rotation stored with the authors' data, which their own grid does not reach either. The peak is narrower than a cell. Its true height is {grid maximum}."}
  - {id: grid-volume, where: Section 4.1, shown_in: fig04, claim: Rotations with log p > −2300 fill 1.27e-4 of the volume.,
     rule: number, of: grid volume_above, paper: "1.27e-4",
     cause: "The authors' grid also has 162 points above the threshold, but its total includes rotations that it holds twice."}
  - {id: grid-tail-mass, where: Section 4.1, shown_in: fig04, claim: All other rotations together have a probability of 4e-44.,
     rule: number, of: grid mass_below, paper: "4e-44",
     cause: "The peak is narrower than a cell, so this moves by powers of ten with how near a grid point falls to it. On either grid the peak holds all the mass that matters."}
  - {id: success-reject-50, where: Figure 4C, shown_in: fig04, claim: Reject succeeds in over 50% of runs after about 50 iterations (55 allowed).,
     rule: repeats, of: registration_runs reject success_by_55, paper: ["0.5", null]}
  - {id: success-shrink-50, where: Figure 4C, shown_in: fig04, claim: Shrink succeeds in over 50% of runs after about 50 iterations (55 allowed).,
     rule: repeats, of: registration_runs shrink success_by_55, paper: ["0.5", null]}
  - {id: success-reject-200, where: Figure 4C, shown_in: fig04, claim: Reject succeeds in all 200 runs after 200 iterations.,
     rule: repeats, of: registration_runs reject success_by_200, paper: "1.000", borderline: [1],
     cause: "A run has succeeded by then with probability {registration_runs reject success_by_200}, so it takes luck for all 200 to."}
  - {id: success-shrink-1500, where: Figure 4C, shown_in: fig04, claim: "Shrink succeeds in all 200 runs after 1,500 iterations.",
     rule: repeats, of: registration_runs shrink success_by_1500, paper: "1.000"}
  - {id: success-rwmh, where: Figure 4C, shown_in: fig04, claim: "RWMH succeeds in 3% to 7% of runs after 2,000 iterations.",
     rule: between, of: registration rwmh success_by_2000, paper: ["0.03", "0.07"]}
  - {id: success-hmc, where: Figure 4C, shown_in: fig04, claim: "HMC succeeds in 3% to 7% of runs after 2,000 iterations.",
     rule: between, of: registration hmc success_by_2000, paper: ["0.03", "0.07"]}
  - {id: success-stalls, where: Figure 4C, shown_in: fig04, claim: "More iterations do not free RWMH and HMC (500 against 2,000).",
     rule: similar, of: "registration {each} success_by_{}", among: [500, 2000], each: [rwmh, hmc]}
  - {id: success-order, where: Figure 4C, shown_in: fig04, claim: "By iterations, reject finds the peak sooner than shrink, and both far sooner than RWMH and HMC (at 100).",
     rule: ranking, of: "registration {} success_by_100", order: [reject, shrink, [rwmh, hmc]]}
  - {id: success-cost, where: Figure 4D, shown_in: fig04, claim: "For its cost, shrink finds the peak more often than any other sampler (successes in 1,000 evaluations).",
     rule: ranking, of: "registration {} successes_for_cost", order: [shrink, [reject, rwmh, hmc]]}
  - {id: success-gibbs, where: Section 4.1, shown_in: fig04, claim: A custom Gibbs sampler does as poorly as RWMH and HMC.,
     rule: none, note: The paper neither shows nor defines that sampler.}

  # The mixture. Rankings of single runs use the mean of 20.
  - {id: mixture-marginals, where: Figure 5, shown_in: fig05, claim: "The slice samplers' marginals are nearer the truth than HMC's, and HMC's than RWMH's (total variation).",
     rule: ranking, of: "mixture_runs {} marginal_error", order: [rwmh, hmc, [reject, shrink]]}
  - {id: mixture-marginals-mh, where: Figure 5, shown_in: fig05, claim: The marginals of mixture-MH at its best α are almost on a par with shrink's.,
     rule: similar, of: "mixture_runs {} marginal_error", among: [mixture_mh, shrink]}
  - {id: mixture-rwmh-modes, where: Figure 5, shown_in: fig05, claim: RWMH stays in a single mode.,
     rule: repeats, of: mixture_runs rwmh modes_visited, paper: "1"}
  - {id: mixture-hmc-modes, where: Figure 6, shown_in: fig06, claim: HMC visits three of the five modes.,
     rule: repeats, of: mixture_runs hmc modes_visited, paper: "3"}
  - {id: mixture-best-alpha, where: Section 4.2, shown_in: fig06, claim: Mixture-MH has its lowest KL at α = 0.2.,
     rule: repeats, of: mixture_runs mixture_mh best_alpha, paper: "0.2",
     note: "The best α is chosen on the very run that is reported, which flatters mixture-MH."}
  - {id: mixture-acf-rwmh, where: Figure 6A, shown_in: fig06, claim: "RWMH, stuck in one mode, is the fastest to decorrelate (lag at which the ACF falls below 0.05).",
     rule: ranking, of: "mixture_runs {} decorrelation_lag", order: [[reject, shrink, mixture_mh, hmc], rwmh]}
  - {id: mixture-acf-slice, where: Figure 6A, shown_in: fig06, claim: The slice samplers decorrelate faster than mixture-MH and HMC.,
     rule: ranking, of: "mixture_runs {} decorrelation_lag", order: [[mixture_mh, hmc], [reject, shrink]], borderline: [2],
     cause: "HMC's lag is short in a run that stays in one mode and very long in one that does not, so its mean has a wide error."}
  - {id: mixture-kl, where: Figure 6B, shown_in: fig06, claim: "The KL of mode visits is highest for RWMH, then HMC, then shrink and mixture-MH, and lowest for reject.",
     rule: ranking, of: "mixture_runs {} mode_kl", order: [rwmh, hmc, [shrink, mixture_mh], reject], borderline: [2, 3],
     cause: "Taking the best of ten α on each run brings mixture-MH close to reject."}
  - {id: mixture-kl-similar, where: Figure 6B, shown_in: fig06, claim: Shrink and mixture-MH reach a comparable KL.,
     rule: similar, of: "mixture_runs {} mode_kl", among: [shrink, mixture_mh]}
  - {id: mixture-jumps, where: Figure 6C, shown_in: fig06, claim: The slice samplers and mixture-MH explore faster than HMC and RWMH (mean jump).,
     rule: ranking, of: "mixture_runs {} mean_jump", order: [[reject, shrink, mixture_mh], [hmc, rwmh]],
     cause: "Nearly all steps stay within a mode, where HMC moves farthest and most of mixture-MH's proposals are rejected. The paper's panel shows the rare far jumps, which have a claim of their own."}
  - {id: mixture-far-jumps, where: Figure 6C, shown_in: fig06, claim: The slice samplers and mixture-MH make large leaps more often than HMC and RWMH (share of jumps over π/3).,
     rule: ranking, of: "mixture_runs {} leaps", order: [[reject, shrink, mixture_mh], [hmc, rwmh]], borderline: [2, 3],
     cause: "HMC's share varies widely from run to run, so its mean has a wide error."}
  - {id: mixture-ess-trend, where: Figure 7A, shown_in: fig07, claim: Every sampler's ESS falls as κ goes from 50 to 500.,
     rule: trend, of: "mixture_by_kappa@{} {each} ess", along: [50, 500], direction: falls, each: [reject, shrink, rwmh, mixture_mh, hmc],
     cause: "RWMH's chains disagree at every κ, so its ESS has little room to fall. HMC's at κ = 50 can have a wide error."}
  - {id: mixture-ess-reject, where: Figure 7A, shown_in: fig07, claim: "Reject has the best ESS, at the κ where any sampler mixes (50, 100).",
     rule: ranking, of: "mixture_by_kappa@{each} {} ess", order: [reject, [shrink, mixture_mh, rwmh, hmc]], each: [50, 100]}
  - {id: mixture-ess-similar, where: Figure 7A, shown_in: fig07, claim: Shrink and mixture-MH have a comparable ESS.,
     rule: similar, of: "mixture_by_kappa@{each} {} ess", among: [shrink, mixture_mh], each: *mixture_kappas,
     cause: "At κ = 50 the printed shrinkage is ahead. The authors' variant gives {authors_mixture@50 shrink ess} there, from shorter chains."}
  - {id: mixture-ess-low-kappa, where: Figure 7A, shown_in: fig07, claim: "At lower κ (50, 100), shrink and mixture-MH have a higher ESS than RWMH and HMC.",
     rule: ranking, of: "mixture_by_kappa@{each} {} ess", order: [[shrink, mixture_mh], [rwmh, hmc]], each: [50, 100]}
  - {id: mixture-ess-high-kappa, where: Figure 7A, shown_in: fig07, claim: "At κ = 500, all samplers do similarly poorly.",
     rule: similar, of: "mixture_by_kappa@500 {} ess", among: [reject, shrink, rwmh, mixture_mh, hmc]}
  - {id: rejections-reject-50, where: Figure 7B, shown_in: fig07, claim: Reject makes about 17 rejections a step at κ = 50.,
     rule: about, of: mixture_by_kappa@50 reject rejections, paper: "17",
     note: "The authors' code counts burn-in's rejections but divides by the kept draws. Counted so, ours is {mixture_by_kappa@50 reject rejections_with_burnin}."}
  - {id: rejections-reject-500, where: Figure 7B, shown_in: fig07, claim: Reject makes about 60 rejections a step at κ = 500.,
     rule: about, of: mixture_by_kappa@500 reject rejections, paper: "60",
     note: "Counted as the authors' code does, with burn-in's rejections, ours is {mixture_by_kappa@500 reject rejections_with_burnin}."}
  - {id: rejections-shrink-50, where: Figure 7B, shown_in: fig07, claim: Shrink makes about 4 rejections a step at κ = 50.,
     rule: about, of: mixture_by_kappa@50 shrink rejections, paper: "4",
     note: "The authors' variant of shrinkage makes {authors_mixture@50 shrink rejections}, or {authors_mixture@50 shrink rejections_with_burnin} as their code counts."}
  - {id: rejections-shrink-500, where: Figure 7B, shown_in: fig07, claim: Shrink makes about 6 rejections a step at κ = 500.,
     rule: about, of: mixture_by_kappa@500 shrink rejections, paper: "6",
     note: "The authors' variant of shrinkage makes {authors_mixture@500 shrink rejections}, or {authors_mixture@500 shrink rejections_with_burnin} as their code counts."}
  - {id: rejections-order, where: Figure 7B, shown_in: fig07, claim: Reject makes more rejections than shrink at every κ.,
     rule: ranking, of: "mixture_by_kappa@{each} {} rejections", order: [reject, shrink], each: *mixture_kappas}
  - {id: rejections-trend, where: Figure 7B, shown_in: fig07, claim: Both samplers' rejections rise with κ.,
     rule: trend, of: "mixture_by_kappa@{} {each} rejections", along: [50, 500], direction: rises, each: [reject, shrink]}
  - {id: rejections-growth, where: Figure 7B, shown_in: fig07, claim: Shrink's rejections rise much more slowly than reject's (κ = 500 over κ = 50).,
     rule: ranking, of: "mixture_by_kappa@500 {} rejections / mixture_by_kappa@50 {} rejections", order: [reject, shrink]}
  - {id: mixture-cost, where: Section 4.2, shown_in: fig07, claim: "RWMH costs least, and shrink less than HMC (evaluations a step).",
     rule: ranking, of: "mixture_by_kappa@{each} {} evaluations", order: [hmc, shrink, rwmh], each: *mixture_kappas}
  - {id: mixture-ess-rwmh, where: Section 4.2, shown_in: fig07, claim: RWMH has the smallest ESS (κ = 50).,
     rule: ranking, of: "mixture_by_kappa@50 {} ess", order: [[reject, shrink, mixture_mh, hmc], rwmh], borderline: [2, 3],
     cause: "HMC's ESS has a wide error, since its ten chains mix very unequally."}

  # The curve. Figure 9's rankings use the mean of the ten chains at d = 3 in Figure 10B.
  - {id: curve-acf, where: Figure 9A, shown_in: fig09, claim: RWMH is the slowest to decorrelate.,
     rule: ranking, of: "curve_by_dim@3 {} decorrelation_lag", order: [rwmh, [reject, shrink, hmc]]}
  - {id: curve-kl, where: Figure 9B, shown_in: fig09, claim: RWMH has the highest KL.,
     rule: ranking, of: "curve_by_dim@3 {} cell_kl", order: [rwmh, [reject, shrink, hmc]]}
  - {id: curve-jumps, where: Figure 9C, shown_in: fig09, claim: RWMH makes the shortest jumps.,
     rule: ranking, of: "curve_by_dim@3 {} mean_jump", order: [[reject, shrink, hmc], rwmh]}
  - {id: curve-similar-kl, where: Figure 9B, shown_in: fig09, claim: The slice samplers and HMC perform similarly by KL.,
     rule: similar, of: "curve_by_dim@3 {} cell_kl", among: [reject, shrink, hmc]}
  - {id: curve-similar-acf, where: Figure 9A, shown_in: fig09, claim: The slice samplers and HMC perform similarly by autocorrelation.,
     rule: similar, of: "curve_by_dim@3 {} decorrelation_lag", among: [reject, shrink, hmc],
     cause: "They are alike beside RWMH, on the scale of the paper's panel, but not within a factor of two."}
  - {id: curve-similar-jumps, where: Figure 9C, shown_in: fig09, claim: The slice samplers and HMC perform similarly by mean jump.,
     rule: similar, of: "curve_by_dim@3 {} mean_jump", among: [reject, shrink, hmc], borderline: [2],
     cause: "They are alike beside RWMH, on the scale of the paper's panel, but not within a factor of two."}
  - {id: curve-ess-hmc, where: Figure 10A, shown_in: fig10, claim: "In five dimensions, HMC has the highest ESS at every κ.",
     rule: ranking, of: "curve_by_kappa@{each} {} ess", order: [hmc, [reject, shrink, rwmh]], each: *curve_kappas}
  - {id: curve-ess-kappa, where: Figure 10A, shown_in: fig10, claim: ESS falls as κ goes from 100 to 800.,
     rule: trend, of: "curve_by_kappa@{} {each} ess", along: [100, 800], direction: falls, each: *four}
  - {id: curve-ess-slice, where: Figure 10B, shown_in: fig10, claim: The slice samplers have a higher ESS than RWMH in every dimension.,
     rule: ranking, of: "curve_by_dim@{each} {} ess", order: [[reject, shrink], rwmh], each: *dims,
     cause: "In the higher dimensions the chains of all three disagree, and their ESS is too uncertain to rank."}
  - {id: curve-ess-dim, where: Figure 10B, shown_in: fig10, claim: The ESS of the slice samplers and RWMH falls as d goes from 3 to 24.,
     rule: trend, of: "curve_by_dim@{} {each} ess", along: [3, 24], direction: falls, each: [reject, shrink, rwmh]}
  - {id: curve-ess-hmc-dim, where: Figure 10B, shown_in: fig10, claim: "Above three dimensions, HMC has the highest ESS.",
     rule: ranking, of: "curve_by_dim@{each} {} ess", order: [hmc, [reject, shrink, rwmh]], each: [6, 9, 12, 15, 18, 21, 24], borderline: [3],
     cause: "One HMC chain that ends its tuning on a long step can widen the error until it covers a hundredfold gap."}
  - {id: curve-ess-hmc-steady, where: Figure 10B, shown_in: fig10, claim: HMC's ESS is fairly consistent across dimensions.,
     rule: similar, of: "curve_by_dim@{} hmc ess", among: *dims,
     cause: "It is steady beside the others, which fall by orders of magnitude, but it is highest at d = 3."}

  # Cost, by evaluations a step, since our times reflect our tuning.
  - {id: curve-cost-hmc, where: Section 4.3, shown_in: table1, claim: "On the curve in three dimensions, HMC takes slightly longer than reject.",
     rule: ranking, of: "curve_by_dim@3 {} evaluations", order: [hmc, reject],
     cause: "The paper's own table has HMC faster than reject, as the counts do."}
  - {id: curve-cost-similar, where: Section 4.3, shown_in: table1, claim: "On the curve in three dimensions, reject and HMC take roughly the same time.",
     rule: similar, of: "curve_by_dim@3 {} evaluations", among: [reject, hmc]}
  - {id: curve-cost-hmc-twice, where: Section 4.3, shown_in: table1, claim: "On the curve in three dimensions, HMC is almost twice as slow as shrink.",
     rule: about, of: curve_by_dim@3 hmc evaluations / curve_by_dim@3 shrink evaluations, paper: "2"}
  - {id: curve-cost-reject-twice, where: Section 4.3, shown_in: table1, claim: "On the curve in three dimensions, reject is almost twice as slow as shrink.",
     rule: about, of: curve_by_dim@3 reject evaluations / curve_by_dim@3 shrink evaluations, paper: "2",
     cause: "The paper's own table gives a ratio of 3.1, as the counts do."}
  - {id: time-bingham-d10, where: Table 1, shown_in: table1, claim: "Bingham-d10: HMC is slowest, then reject, shrink and RWMH.",
     rule: ranking, of: "bingham_d10 {} evaluations", order: [hmc, reject, shrink, rwmh]}
  - {id: time-bingham-d50, where: Table 1, shown_in: table1, claim: "Bingham-d50: reject is slowest, then HMC, shrink and RWMH.",
     rule: ranking, of: "bingham_d50 {} evaluations", order: &usual_order [reject, hmc, shrink, rwmh]}
  - {id: time-mixture, where: Table 1, shown_in: table1, claim: "vMF-d10: reject is slowest, then HMC and shrink, ahead of mixture-MH and RWMH.",
     rule: ranking, of: "mixture_by_kappa@100 {} evaluations", order: [reject, hmc, shrink, [mixture_mh, rwmh]]}
  - {id: time-mixture-mh, where: Table 1, shown_in: table1, claim: "vMF-d10: mixture-MH is slower than RWMH.",
     rule: ranking, of: "mixture_by_kappa@100 {} evaluations", order: [mixture_mh, rwmh],
     cause: "Both make one evaluation a step, so the gap in the paper's times comes from the implementation or the longer burn-in."}
  - {id: time-curve-d3, where: Table 1, shown_in: table1, claim: "curve-vMF-d3: reject is slowest, then HMC and shrink, and RWMH is by far the fastest.",
     rule: ranking, of: "curve_by_dim@3 {} evaluations", order: *usual_order}
  - {id: time-curve-d5, where: Table 1, shown_in: table1, claim: "curve-vMF-d5: reject is slowest, then HMC, shrink and RWMH.",
     rule: ranking, of: "curve_by_kappa@800 {} evaluations", order: *usual_order}
  - {id: time-seconds, where: Table 1, shown_in: table1, claim: The run times in seconds.,
     rule: none, note: They belong to the authors' code and processor. Table 1 shows ours beside them.}

  # The Bingham study, by the mean of ten chains.
  - {id: bingham-rwmh-stuck, where: Supplement 1, shown_in: bingham_d10_traces, claim: "In ten dimensions, RWMH never leaves its first mode.",
     rule: repeats, of: bingham_d10_runs rwmh hops, paper: "0"}
  - {id: bingham-hmc-hops, where: Supplement 1, shown_in: bingham_d10_traces, claim: "HMC finds the second mode, if only occasionally.",
     rule: repeats, of: bingham_d10_runs hmc hops, paper: ["1", null]}
  - {id: bingham-histograms, where: Supplement 2, shown_in: bingham_d10_histograms, claim: The slice samplers match the exact histogram more closely than RWMH and HMC (total variation).,
     rule: ranking, of: "bingham_d10 {} marginal_error", order: [[rwmh, hmc], [reject, shrink]]}
  - {id: bingham-acf-reject, where: Supplement 3, shown_in: bingham_d10_acf, claim: Reject's ACF drops to zero after a single step.,
     rule: number, of: bingham_d10 reject decorrelation_lag, paper: "1"}
  - {id: bingham-acf-rwmh, where: Supplement 3, shown_in: bingham_d10_acf, claim: RWMH decorrelates after roughly 200 steps.,
     rule: repeats, about: true, of: bingham_d10_runs rwmh decorrelation_lag, paper: "200",
     note: "A chain that stays in one mode decorrelates far sooner than one that hops."}
  - {id: bingham-acf-order, where: Supplement 3, shown_in: bingham_d10_acf, claim: "HMC decorrelates more slowly than RWMH, and RWMH than the slice samplers.",
     rule: ranking, of: "bingham_d10 {} decorrelation_lag", order: [hmc, rwmh, [reject, shrink]],
     cause: "The paper's RWMH chain stayed in one mode. Some of ours hop, and those decorrelate as slowly as HMC."}
  - {id: bingham-ess-reject, where: Bingham study, shown_in: bingham_d10_acf, claim: Reject has a relative ESS of 99.73%.,
     rule: number, of: bingham_d10 reject ess, paper: "0.9973"}
  - {id: bingham-ess-shrink, where: Bingham study, shown_in: bingham_d10_acf, claim: Shrink has a relative ESS of 15.2%.,
     rule: number, of: bingham_d10 shrink ess, paper: "0.152",
     cause: "The printed algorithm tests the angle that sets the bracket, and the authors' code draws a new one. Their variant gives {authors_bingham shrink ess}."}
  - {id: bingham-ess-rwmh, where: Bingham study, shown_in: bingham_d10_acf, claim: RWMH has a relative ESS of 0.004%.,
     rule: number, of: bingham_d10 rwmh ess, paper: "0.00004", borderline: [2],
     cause: "The ESS of stuck chains depends on how the ten happen to be spread over the two modes."}
  - {id: bingham-ess-hmc, where: Bingham study, shown_in: bingham_d10_acf, claim: HMC has a relative ESS of 0.01%.,
     rule: number, of: bingham_d10 hmc ess, paper: "0.0001",
     cause: "The ESS of nearly stuck chains depends on a few hops."}
  - {id: bingham-hopping-reject, where: Supplement 3, shown_in: bingham_d10_acf, claim: Reject hops between the modes in about 50% of its steps.,
     rule: about, of: bingham_d10 reject hopping, paper: "0.50"}
  - {id: bingham-hopping-shrink, where: Supplement 3, shown_in: bingham_d10_acf, claim: Shrink hops in about every seventh step.,
     rule: about, of: bingham_d10 shrink hopping, paper: "0.143",
     cause: "The printed algorithm hops more often than the authors' code. Their variant gives {authors_bingham shrink hopping}."}
  - {id: bingham-jumps, where: Supplement 4, shown_in: bingham_d10_jumps, claim: "The slice samplers jump farther than HMC, and HMC than RWMH.",
     rule: ranking, of: "bingham_d10 {} mean_jump", order: [[reject, shrink], hmc, rwmh]}
  - {id: bingham50-stuck, where: Supplement 5, shown_in: bingham_d50_histograms, claim: "In 50 dimensions, RWMH and HMC never hop, so their frequencies are below 1e-5.",
     rule: repeats, of: "bingham_d50_runs {each} hops", paper: "0", each: [rwmh, hmc]}
  - {id: bingham50-balance, where: Supplement 5, shown_in: bingham_d50_histograms, claim: The slice samplers give each mode half of their draws.,
     rule: number, of: "bingham_d50 {each} positive_share", paper: "0.50", each: [reject, shrink]}
  - {id: bingham50-acf, where: Supplement 6, shown_in: bingham_d50_acf, claim: "RWMH decorrelates more slowly than HMC, and HMC than the slice samplers.",
     rule: ranking, of: "bingham_d50 {} decorrelation_lag", order: [rwmh, hmc, [reject, shrink]]}
  - {id: bingham50-ess, where: Bingham study, shown_in: bingham_d50_acf, claim: The slice samplers have a higher ESS than HMC.,
     rule: ranking, of: "bingham_d50 {} ess", order: [[reject, shrink], hmc]}
  - {id: bingham50-hopping, where: Supplement 6, shown_in: bingham_d50_acf, claim: "Reject hops more often than shrink, and both more than RWMH and HMC.",
     rule: ranking, of: "bingham_d50 {} hopping", order: [reject, shrink, [rwmh, hmc]]}
  - {id: bingham50-jumps, where: Supplement 7, shown_in: bingham_d50_jumps, claim: Reject jumps farther than shrink.,
     rule: ranking, of: "bingham_d50 {} mean_jump", order: [reject, shrink]}
