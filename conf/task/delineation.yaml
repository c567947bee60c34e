name: delineation
description: Wave marks on the first lead of 25 qtdb records that no built-in delineator was developed on.
stage: delineation
leads: ["*"]
annotator: q1c
test: [
  qtdb/sel100, qtdb/sel103, qtdb/sel117, qtdb/sel123, qtdb/sel213, qtdb/sel221, qtdb/sel231, qtdb/sel232,
  qtdb/sel233, qtdb/sele0106, qtdb/sele0110, qtdb/sele0112, qtdb/sele0116, qtdb/sele0124, qtdb/sele0126,
  qtdb/sele0136, qtdb/sele0170, qtdb/sele0210, qtdb/sele0303, qtdb/sele0406, qtdb/sele0411, qtdb/sele0603,
  qtdb/sele0606, qtdb/sele0609, qtdb/sele0704
]
