// When a session has ended, go to the sign-in page and come back, instead of failing silently.
(() => {
  const fetch = window.fetch;
  window.fetch = async (...request) => {
    const response = await fetch(...request);
    if (response.status === 401) window.location.reload();
    return response;
  };
})();
