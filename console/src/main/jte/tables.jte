@import dev.sluice.warehouse.TableInfo
@import java.util.List
@param List<TableInfo> tables
@template.parts.layout(title = "Tables", section = "Tables", content = @`
  <h1>Tables</h1>
  @if(tables.isEmpty())
    <p class="card empty">There are no tables yet. <a href="/">Run a pipeline</a> first.</p>
  @else
    <div class="card scroll">
      <table>
        <thead><tr><th>Name</th><th>Kind</th><th class="number">Columns</th><th>Holds</th></tr></thead>
        <tbody>
          @for(TableInfo table : tables)
            <tr>
              <td><a href="/tables/${table.name().toString()}">${table.name().toString()}</a></td>
              <td class="quiet">${table.view() ? "view" : "table"}</td>
              <td class="number">${table.columns().size()}</td>
              <td>${table.description()}</td>
            </tr>
          @endfor
        </tbody>
      </table>
    </div>
  @endif
`)
