package dev.sluice.workflow;

import io.temporal.common.SearchAttributeKey;
import io.temporal.workflow.Workflow;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.util.List;

/**
 * The search attributes of Sluice's workflows. One that the namespace lacks would stall a workflow,
 * so they are set only after an activity has reported that it has them.
 */
public final class Attributes {
  public static final SearchAttributeKey<String> PIPELINE =
      SearchAttributeKey.forKeyword("SluicePipeline");
  public static final SearchAttributeKey<String> OUTCOME =
      SearchAttributeKey.forKeyword("SluiceOutcome");
  public static final SearchAttributeKey<OffsetDateTime> FROM =
      SearchAttributeKey.forOffsetDateTime("SluiceWindowStart");
  public static final SearchAttributeKey<OffsetDateTime> TO =
      SearchAttributeKey.forOffsetDateTime("SluiceWindowEnd");
  public static final List<SearchAttributeKey<?>> ALL = List.of(PIPELINE, OUTCOME, FROM, TO);

  private final boolean indexed;

  Attributes(boolean indexed) {
    this.indexed = indexed;
  }

  void begin(String pipeline, Window window) {
    if (indexed) {
      Workflow.upsertTypedSearchAttributes(
          PIPELINE.valueSet(pipeline),
          OUTCOME.valueSet("running"),
          FROM.valueSet(window.from().atOffset(ZoneOffset.UTC)),
          TO.valueSet(window.to().atOffset(ZoneOffset.UTC)));
    }
  }

  void end(Outcome outcome) {
    if (indexed) {
      Workflow.upsertTypedSearchAttributes(OUTCOME.valueSet(outcome.label()));
    }
  }
}
