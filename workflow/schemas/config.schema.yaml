$schema: https://json-schema.org/draft/2020-12/schema
description: The config of the geosss workflow. config/README.md explains the keys.
type: object
additionalProperties: false
properties:
  format_version: {type: integer, const: 1, description: "a format version that this geosss reads, which is 1"}
  results: {type: string, pattern: "^[^{}\\n]+$", description: "a folder's name, without { or }"}
  seed: {$ref: "#/$defs/seed"}
  note: {type: string, maxLength: 100}
  samplers: # each one's options are filled in from src/geosss/samplers/catalogue.py, here and below
    type: object
    additionalProperties: false
    properties: {}
  own_samplers:
    type: object
    propertyNames: {$ref: "#/$defs/name"}
    additionalProperties:
      type: object
      additionalProperties: false
      required: [file]
      properties:
        file: &file {type: string, pattern: "^[^{}\\n]+$", description: "a file's name, without { or }"}
        function: {type: string, default: step}
        inputs: &inputs {type: array, items: *file}
        label: &label # a spreadsheet would take these first characters for a formula
          type: string
          pattern: "^[^=+@\\s-].{0,23}$"
          description: "a label of up to 24 characters that does not start with =, +, - or @"
        math: {type: boolean}
        needs_gradient: {type: boolean}
        stepsize: {default: 0.1}
        parameters: &parameters {type: object, additionalProperties: {$ref: "#/$defs/parameter"}}
  experiments:
    type: object
    propertyNames: {$ref: "#/$defs/name"}
    additionalProperties: {$ref: "#/$defs/study"}
  structures:
    type: object
    additionalProperties: false
    properties:
      folder: *file
      download: {enum: [missing, always]}
      url: {type: string, pattern: "^https?://", description: "an address that starts with http:// or https://"}
      timeout: &positive {type: number, exclusiveMinimum: 0}
      retries: {type: integer, minimum: 0, maximum: 20}
      target_origins:
        type: object
        additionalProperties:
          type: [array, string]
          pattern: "^centroid$"
          description: three coordinates, or "centroid"
          items: {type: number}
          minItems: 3
          maxItems: 3
  illustration:
    type: object
    additionalProperties: false
    properties: {target: {$ref: "#/$defs/target"}}
  grid_splits: {type: integer, minimum: 0, maximum: 5}
  views:
    type: object
    additionalProperties: false
    properties:
      curve:
        type: object
        additionalProperties: false
        properties: {elevation: {type: number}, azimuth: {type: number}}
  studies:
    type: object
    additionalProperties: false
    properties:
      registration: &study {$ref: "#/$defs/study"}
      mixture: *study
      mixture_by_kappa: *study
      curve: *study
      curve_by_kappa: *study
      curve_by_dim: *study
      curve_d5: *study
      bingham_d10: *study
      bingham_d50: *study
      registration_repeats: *study
      mixture_repeats: *study
      bingham_d10_repeats: *study
      bingham_d50_repeats: *study
      authors_mixture: *study
      authors_bingham: *study
  leaderboard:
    type: object
    additionalProperties: false
    properties:
      samplers: {type: array, minItems: 1, uniqueItems: true, items: {type: string}}
      runs: {type: integer, minimum: 6, description: "a number of at least 6, the fewest that give a median an interval"}
      scale: {<<: *positive, maximum: 1.0e+6}
      only: {type: array, uniqueItems: true, items: {type: string}}
      alpha: {type: number, minimum: 0, maximum: 1}
      warmup: {type: object, additionalProperties: {type: integer, minimum: 1}}
      overrides:
        type: object
        additionalProperties:
          type: object
          additionalProperties: false
          required: [sweep]
          properties: {sweep: {$ref: "#/$defs/sweep"}}
      targets:
        type: object
        propertyNames: {$ref: "#/$defs/name"}
        additionalProperties:
          type: object
          additionalProperties: false
          required: [target]
          properties:
            target: {$ref: "#/$defs/target"}
            label: *label
            budget: {type: integer, minimum: 100, default: 100000}
            reference: *file
            reference_draws: {type: integer, minimum: 1000, default: 400000}
            importance_sampling: {type: boolean}
            quantities: {$ref: "#/$defs/quantities"}
            ignore_sign: {type: boolean}

$defs:
  parameter: {type: [number, boolean, array, string], items: {$ref: "#/$defs/parameter"}, asTyped: true}
  seed: {type: integer, minimum: 0}
  quantities: {type: array, uniqueItems: true, items: {type: string}}
  name:
    pattern: "^[A-Za-z][A-Za-z0-9_-]{0,39}$(?!\\n)"
    description: "a name of up to 40 letters, digits, _ and -, starting with a letter"
  sweep:
    type: object
    additionalProperties: false
    required: [parameter, values]
    properties:
      parameter: {$ref: "#/$defs/name", type: string}
      values: {type: array, minItems: 1, uniqueItems: true, items: {type: number}}
  study:
    type: object
    additionalProperties: false
    required: [target]
    properties:
      target: {$ref: "#/$defs/target"}
      sweep: {$ref: "#/$defs/sweep"}
      samplers: {type: array, minItems: 1, uniqueItems: true, items: {type: string}}
      chains: {<<: &count {type: integer, minimum: 1}, default: 4}
      draws: {type: integer, minimum: 10, default: 10000}
      burnin:
        {type: number, minimum: 0, maximum: 10, default: 0.1, description: "a share of the draws, such as 0.1"}
      tuning: {type: integer, minimum: 0, default: 0}
      start:
        type: [string, array, object]
        pattern: "^(uniform|mode)$"
        additionalProperties: {$ref: "#/$defs/parameter"}
        minItems: 1
        items: {type: [number, array], items: {type: number}}
        default: uniform
        description: '"uniform", "mode", a point, a list of points, or values of a model''s parameters'
      coordinate: {type: integer, not: {const: 0}, default: 1, description: "a coordinate, from 1 on or from -1 back"}
      overrides:
        type: object
        default: {}
        properties: {}
        additionalProperties:
          type: object
          additionalProperties: false
          properties:
            draws: {type: integer, minimum: 10}
            burnin: {type: number, minimum: 0, maximum: 10}
            sweep: {$ref: "#/$defs/sweep"}
            parameters: *parameters
      choose_alpha_by: {enum: [ess, mode_kl], default: ess}
      success_above: {type: [number, string], pattern: "^auto$", description: 'a value of log p, or "auto"'}
      stop_at_success: {type: boolean, default: false}
      keep_chains: {type: boolean}
      measure_like: {type: string}
      every_coordinate: {type: boolean}
      quantities: {$ref: "#/$defs/quantities"}
      ignore_sign: {type: boolean}
      measured_draws: {type: integer, minimum: 10}
      acf_lags: *count
      jump_bins: &bins {type: integer, minimum: 2, maximum: 10000}
      marginal_bins: *bins
      count_modes: {type: boolean}
      cells: {type: integer, minimum: 10, maximum: 1000000}
      last_draws: {type: integer, minimum: 1, maximum: 1000000}
      trace_draws: {type: integer, minimum: 1, maximum: 1000000}
  target:
    type: object
    required: [kind]
    properties:
      kind: {enum: [function]} # and those of src/geosss/targets/catalogue.py, which need no branch below
    allOf:
      - if: {required: [kind], properties: {kind: {const: uniform}}}
        then:
          additionalProperties: false
          required: [dim]
          properties: {kind: true, dim: &dim {type: integer, minimum: 2, maximum: 100000}}
      - if: {required: [kind], properties: {kind: {const: vmf}}}
        then:
          additionalProperties: false
          required: [dim, kappa]
          properties:
            kind: true
            dim: *dim
            kappa: &kappa {type: number, minimum: 0, maximum: 1.0e+9}
            seed: &target_seed {$ref: "#/$defs/seed", default: 0}
      - if: {required: [kind], properties: {kind: {const: vmf_mixture}}}
        then:
          additionalProperties: false
          required: [kappa]
          properties:
            kind: true
            dim: *dim
            components: *count
            kappa: {<<: *kappa, type: [number, array], items: *kappa}
            seed: *target_seed
            modes: &rows {type: array, minItems: 1, items: &row {type: array, minItems: 2, items: {type: number}}}
            weights: {type: array, items: *positive}
          if: {not: {required: [modes]}}
          then: {required: [dim, components]}
      - if: {required: [kind], properties: {kind: {const: bingham}}}
        then:
          additionalProperties: false
          properties: {kind: true, dim: *dim, kappa: *kappa, seed: *target_seed, matrix: *rows, linear: *row}
          if: {not: {required: [matrix]}}
          then: {required: [dim, kappa]}
      - if: {required: [kind], properties: {kind: {const: curve}}}
        then:
          additionalProperties: false
          required: [kappa]
          properties:
            kind: true
            dim: *dim
            kappa: *kappa
            knots: {<<: *count, default: 10}
            stride: {<<: *positive, default: 0.5}
            seed: *target_seed
            points: *rows
          if: {not: {required: [points]}}
          then: {required: [dim]}
      - if: {required: [kind], properties: {kind: {const: registration}}}
        then:
          additionalProperties: false
          required: [target, source]
          properties:
            kind: true
            target: *file
            source: *file
            target_chain: &chains {type: string, joinsList: true, items: {type: string}}
            source_chain: *chains
            sigma: {<<: *positive, default: 1}
            omega: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1, default: 0.4}
      - if: {required: [kind], properties: {kind: {const: function}}}
        then:
          additionalProperties: false
          required: [file]
          properties:
            kind: true
            file: *file
            function: {type: string, default: log_prob}
            gradient: {type: string}
            inputs: *inputs
            space: {type: string, minLength: 1}
            dim: *dim
            parameters: {<<: *parameters, default: {}}
