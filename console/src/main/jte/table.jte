@import dev.sluice.warehouse.Column
@import dev.sluice.warehouse.TableInfo
@param TableInfo table
!{String name = table.name().toString();}
@template.parts.layout(title = name, section = "Tables", content = @`
  <div class="heading">
    <h1>${name}</h1>
    <form method="post" action="/sql"><button name="sql" value="select * from ${name} limit 100">Show 100 rows</button></form>
  </div>
  <p class="quiet">${table.description()}</p>
  <div class="card scroll">
    <table>
      <thead><tr><th>Column</th><th>Type</th><th>Holds</th></tr></thead>
      <tbody>
        @for(Column column : table.columns())
          <tr><td>${column.name()}</td><td class="quiet">${column.typeLabel()}</td><td>${table.columnDescriptions().get(column.name())}</td></tr>
        @endfor
      </tbody>
    </table>
  </div>
`)
