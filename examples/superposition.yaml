experiments:
  kinase:
    target: {kind: function, file: examples/superposition.py, space: space}
    draws: 2000
