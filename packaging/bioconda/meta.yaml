# Replace each FILL_IN at release, and submit this as recipes/tmpredict/meta.yaml of bioconda-recipes.
package:
  name: tmpredict
  version: FILL_IN

source:
  url: FILL_IN  # of the published sdist
  sha256: FILL_IN

build:
  number: 0
  skip: true  # [py < 311]
  script: "{{ PYTHON }} -m pip install . --no-deps --no-build-isolation --no-cache-dir -vv"
  run_exports:
    - "{{ pin_subpackage('tmpredict', max_pin='x.x') }}"

requirements:
  build:
    - "{{ compiler('cxx') }}"
    - "{{ stdlib('c') }}"
    - cmake >=3.18
    - ninja
  host:
    - python
    - pip
    - scikit-build-core >=0.11
    - nanobind >=2.5
  run:
    - python
    - biopython >=1.83
    - click >=8.3
    - msgspec >=0.18.6
    - numpy >=1.26
    - python-calamine >=0.11
    - pyyaml >=6
    - rich >=13.7
    - xopen >=2.1
    - backports.zstd  # [py < 314]
    - matplotlib-base >=3.8  # the extra `plot`: conda has no extras

test:
  imports:
    - tmpredict
  commands:
    - tmpredict --version
    - tmpredict sample -m helical --length 300 -f fasta | tmpredict decode --strict -

about:
  home: FILL_IN
  license: MIT
  license_file: [LICENSE, packaging/NOTICE]
  summary: Membrane-protein topology prediction with exact experimental constraints

extra:
  additional-platforms:
    - linux-aarch64
    - osx-arm64
  recipe-maintainers:
    - FILL_IN
