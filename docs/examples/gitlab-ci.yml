# Save as .gitlab-ci.yml, and set the variable EPIRUN_REPOSITORY to the git URL of epirun.
epirun:
  image: golang:1.26
  script:
    - git clone --depth 1 "$EPIRUN_REPOSITORY" .epirun
    - go build -C .epirun -o epirun ./cmd/epirun
    - .epirun/epirun check --format junit -o epirun.xml specs
  artifacts:
    when: always
    reports:
      junit: epirun.xml
