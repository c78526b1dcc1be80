- id: epirun
  name: epirun check
  description: Validate epidemic models and test their claims.
  entry: epirun check
  language: golang
  files: (^|/)(specs|models)/.*\.ya?ml$
  require_serial: true # epirun checks files side by side itself
