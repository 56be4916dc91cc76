/** The `transactionId` of SQL that stays in the runner's transaction although its migration opts out. */
export const RUNNERS_TRANSACTION = -1;
