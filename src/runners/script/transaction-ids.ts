/** The `transactionId` of SQL that stays in the runner's transaction although its migration opts out. */
export const RUNNERS_TRANSACTION = -1;

/** The `transactionId` of SQL that goes over a connection of the script's own, in no transaction. */
export const OTHER_CONNECTION = -2;
