package dev.sluice.connectors.database;

import dev.sluice.api.Context;
import dev.sluice.api.Export;
import dev.sluice.api.ExportTarget;
import dev.sluice.api.Setting;
import dev.sluice.api.Settings;
import java.util.List;

/** The export target {@code database}: a table, which is changed in one transaction. */
public final class DatabaseExport implements ExportTarget {
  @Override
  public String name() {
    return "database";
  }

  @Override
  public List<Setting> settings() {
    return Connector.settings(
        Setting.text(
            "table", "TABLE or SCHEMA.TABLE, in its exact case. The default is the model's name."));
  }

  @Override
  public boolean accepts(String url) {
    return Address.isOfDatabase(url);
  }

  @Override
  public void check(Settings settings) {
    DatabaseSource.known(settings, "to").ifPresent(Address::of);
    DatabaseSource.known(settings, "table").ifPresent(TableName::of);
  }

  @Override
  public void export(Settings settings, Context context, Export export) throws Exception {
    TableName table = TableName.of(settings.find("table").orElse(export.name()));
    context.log(
        Connector.of(settings.text("to"), settings, context)
            .write(
                "the table " + table, database -> new Replacement(database, table, export).make()));
  }
}
