description: RR intervals, wave durations and heights on two leads, into a weighted linear discriminant. Looks ahead.
citation: de Chazal, O'Dwyer and Reilly, Automatic classification of heartbeats using ECG morphology and heartbeat interval features, 2004
features: {de_chazal: {}}
classifier: {name: weighted_lda}
