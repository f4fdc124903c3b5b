/* global agGrid, document, fetch */
const problem = document.querySelector('[role=alert]');

async function getRows({ startRow, endRow, sortModel, filterModel, successCallback, failCallback }) {
  try {
    const response = await fetch('/grid/rows', {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ startRow, endRow, sortModel, filterModel }),
    });
    const { results, meta, error } = await response.json();
    if (error) throw new Error(error);
    problem.textContent = '';
    successCallback(results, meta.total_record_count);
  } catch (error) {
    problem.textContent = error.message;
    failCallback();
  }
}

agGrid.createGrid(document.getElementById('grid'), {
  theme: agGrid.themeQuartz.withParams({ accentColor: '#0f766e', fontFamily: 'inherit' }),
  rowModelType: 'infinite',
  datasource: { getRows },
  defaultColDef: { flex: 1, floatingFilter: true },
  columnDefs: [
    { field: 'sold_on', headerName: 'Date', filter: 'agDateColumnFilter' },
    { field: 'store', filter: 'agTextColumnFilter' },
    // The template takes one of five words here, and no patterns.
    { field: 'category' },
    { field: 'amount', filter: 'agNumberColumnFilter', type: 'rightAligned' },
  ],
});
