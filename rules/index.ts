import maxIndexesPerTable from './max-indexes-per-table';
import noBlockingPartitionChange from './no-blocking-partition-change';
import noBlockingSetNotNull from './no-blocking-set-not-null';
import noBooleanIndex from './no-boolean-index';
import noBreakingChange from './no-breaking-change';
import noConcurrentInTransaction from './no-concurrent-in-transaction';
import noConcurrentIndexTimeout from './no-concurrent-index-timeout';
import noConflictingRows from './no-conflicting-rows';
import noDataLoss from './no-data-loss';
import noDeadlockRisk from './no-deadlock-risk';
import noEarlyIndexDrop from './no-early-index-drop';
import noFailingRollback from './no-failing-rollback';
import noFailingStatement from './no-failing-statement';
import noHistoryChange from './no-history-change';
import noIncompleteRollback from './no-incomplete-rollback';
import noInvalidIndex from './no-invalid-index';
import noInvalidIndexRetry from './no-invalid-index-retry';
import noLongLock from './no-long-lock';
import noLossyAlter from './no-lossy-alter';
import noLowCardinalityIndex from './no-low-cardinality-index';
import noMissingColumn from './no-missing-column';
import noNarrowKey from './no-narrow-key';
import noNarrowSequence from './no-narrow-sequence';
import noNewEnumValueInTransaction from './no-new-enum-value-in-transaction';
import noNewRequiredColumn from './no-new-required-column';
import noRandomUuidPrimaryKey from './no-random-uuid-primary-key';
import noRedundantIndex from './no-redundant-index';
import noSkippedStatement from './no-skipped-statement';
import noTableRewrite from './no-table-rewrite';
import noUnreadableDdl from './no-unreadable-ddl';
import noUnusedIndex from './no-unused-index';
import preferBatchedChanges from './prefer-batched-changes';
import preferBrinIndex from './prefer-brin-index';
import preferPartialIndex from './prefer-partial-index';
import preferTimestamptz from './prefer-timestamptz';
import requireAnalyzeAfterIndex from './require-analyze-after-index';
import requireConcurrentDetach from './require-concurrent-detach';
import requireConcurrentIndex from './require-concurrent-index';
import requireConcurrentIndexDrop from './require-concurrent-index-drop';
import requireConcurrentReindex from './require-concurrent-reindex';
import requireConstraintUsingIndex from './require-constraint-using-index';
import requireForeignKeyIndex from './require-foreign-key-index';
import requireIndexForFilter from './require-index-for-filter';
import requireLockTimeout from './require-lock-timeout';
import requireNotValidConstraint from './require-not-valid-constraint';
import requirePartitionKeyInUnique from './require-partition-key-in-unique';
import requirePrimaryKey from './require-primary-key';
import requireUtcForTimestamptz from './require-utc-for-timestamptz';

export const rules = {
  'max-indexes-per-table': maxIndexesPerTable,
  'no-blocking-partition-change': noBlockingPartitionChange,
  'no-blocking-set-not-null': noBlockingSetNotNull,
  'no-boolean-index': noBooleanIndex,
  'no-breaking-change': noBreakingChange,
  'no-concurrent-in-transaction': noConcurrentInTransaction,
  'no-concurrent-index-timeout': noConcurrentIndexTimeout,
  'no-conflicting-rows': noConflictingRows,
  'no-data-loss': noDataLoss,
  'no-deadlock-risk': noDeadlockRisk,
  'no-early-index-drop': noEarlyIndexDrop,
  'no-failing-rollback': noFailingRollback,
  'no-failing-statement': noFailingStatement,
  'no-history-change': noHistoryChange,
  'no-incomplete-rollback': noIncompleteRollback,
  'no-invalid-index': noInvalidIndex,
  'no-invalid-index-retry': noInvalidIndexRetry,
  'no-long-lock': noLongLock,
  'no-lossy-alter': noLossyAlter,
  'no-low-cardinality-index': noLowCardinalityIndex,
  'no-missing-column': noMissingColumn,
  'no-narrow-key': noNarrowKey,
  'no-narrow-sequence': noNarrowSequence,
  'no-new-enum-value-in-transaction': noNewEnumValueInTransaction,
  'no-new-required-column': noNewRequiredColumn,
  'no-random-uuid-primary-key': noRandomUuidPrimaryKey,
  'no-redundant-index': noRedundantIndex,
  'no-skipped-statement': noSkippedStatement,
  'no-table-rewrite': noTableRewrite,
  'no-unreadable-ddl': noUnreadableDdl,
  'no-unused-index': noUnusedIndex,
  'prefer-batched-changes': preferBatchedChanges,
  'prefer-brin-index': preferBrinIndex,
  'prefer-partial-index': preferPartialIndex,
  'prefer-timestamptz': preferTimestamptz,
  'require-analyze-after-index': requireAnalyzeAfterIndex,
  'require-concurrent-detach': requireConcurrentDetach,
  'require-concurrent-index': requireConcurrentIndex,
  'require-concurrent-index-drop': requireConcurrentIndexDrop,
  'require-concurrent-reindex': requireConcurrentReindex,
  'require-constraint-using-index': requireConstraintUsingIndex,
  'require-foreign-key-index': requireForeignKeyIndex,
  'require-index-for-filter': requireIndexForFilter,
  'require-lock-timeout': requireLockTimeout,
  'require-not-valid-constraint': requireNotValidConstraint,
  'require-partition-key-in-unique': requirePartitionKeyInUnique,
  'require-primary-key': requirePrimaryKey,
  'require-utc-for-timestamptz': requireUtcForTimestamptz,
};
