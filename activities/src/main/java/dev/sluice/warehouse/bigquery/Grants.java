package dev.sluice.warehouse.bigquery;

import static dev.sluice.warehouse.bigquery.BigQueryErrors.call;
import static java.util.Objects.requireNonNullElse;

import com.google.cloud.Identity;
import com.google.cloud.Policy;
import com.google.cloud.Role;
import com.google.cloud.bigquery.Acl;
import com.google.cloud.bigquery.BigQuery;
import com.google.cloud.bigquery.Dataset;
import com.google.cloud.bigquery.DatasetId;
import com.google.cloud.bigquery.TableId;
import com.google.cloud.bigquery.ViewDefinition;
import dev.sluice.support.SluiceException;
import dev.sluice.warehouse.TableName;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/** Lets people read a view, and nothing that lies behind it. */
record Grants(BigQuery bigQuery, Datasets datasets) {
  private static final Role READER = Role.of("roles/bigquery.dataViewer");
  private static final Pattern PRINCIPAL =
      Pattern.compile("(group|user|serviceAccount):[^@\\s]+@[^@\\s]+|domain:[\\w.-]+");
  private static final Pattern RELATION = Pattern.compile("`([^`]+)\\.(\\w+)\\.(\\w+)`");

  void set(TableName name, String principal, boolean allowed) {
    if (!PRINCIPAL.matcher(principal).matches()) {
      throw SluiceException.invalid(
          "'"
              + principal
              + "' is not a principal. Write group:analysts@example.org, or user:, serviceAccount:"
              + " or domain:.");
    }
    TableId view = datasets.id(name);
    if (sql(view).isEmpty()) {
      throw SluiceException.invalid("There is no view " + name + ". Run its pipeline first.");
    }
    if (allowed) {
      authorize(view);
    }
    Policy.Builder policy = call(() -> bigQuery.getIamPolicy(view)).toBuilder();
    Identity who = Identity.valueOf(principal);
    call(
        () ->
            bigQuery.setIamPolicy(
                view,
                (allowed ? policy.addIdentity(READER, who) : policy.removeIdentity(READER, who))
                    .build()));
  }

  /** Each view in the chain gets its own right to the datasets that it reads. */
  private void authorize(TableId view) {
    for (MatchResult read : RELATION.matcher(sql(view).orElse("")).results().toList()) {
      TableId source = TableId.of(read.group(1), read.group(2), read.group(3));
      Dataset dataset =
          call(() -> bigQuery.getDataset(DatasetId.of(source.getProject(), source.getDataset())));
      List<Acl> access = new ArrayList<>(requireNonNullElse(dataset.getAcl(), List.of()));
      if (access.stream().noneMatch(entry -> entry.getEntity().equals(new Acl.View(view)))) {
        access.add(Acl.of(new Acl.View(view)));
      }
      // Sent even if it is listed: BigQuery wants that after a view has changed.
      call(() -> bigQuery.update(dataset.toBuilder().setAcl(access).build()));
      authorize(source);
    }
  }

  private Optional<String> sql(TableId id) {
    return datasets
        .find(id)
        .map(
            table -> table.getDefinition() instanceof ViewDefinition view ? view.getQuery() : null);
  }
}
