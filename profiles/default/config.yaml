# Snakemake reads this by itself. With it, the same command resumes a run that was killed.
rerun-incomplete: true
nolock: true # hazatlas has its own lock, which knows a dead run from a live one
rerun-triggers: [mtime] # changed params, inputs and code renew the files in work/settings
scheduler: greedy # the default starts a solver for each choice
max-inventory-time: 0 # a cached listing would miss the settings files, which are written later
