/** Names the file in which all the workers of one run note what they pay, a line for each call. */
export const ledgerVariable = 'FE_LEDGER'
