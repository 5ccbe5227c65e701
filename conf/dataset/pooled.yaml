# Several data sets as one. Each keeps its own labels, leads and credit.
_target_: egmbench.recordings.pool.Pool
members: [vfdb, mitdb, svdb, cudb, cinc2015]  # presets, or your own files in dataset/
root: null  # holds a folder for each member, under its name; without it they are downloaded
fit_only: []  # these members are fitted on and not scored, and the others only scored
records: null  # as in [mitdb/100,vfdb/418]
modality: null  # that of the members
each: {}  # changes to one member, as in +dataset.each.mitdb.lead=V1
