from django.urls import path

from subscribers import views

app_name = "subscribers"
urlpatterns = [
    path("ported-out/new/", views.ListPortedOut.as_view(), name="list-ported-out"),
    path("notice-templates/", views.Wordings.as_view(), name="wordings"),
    path("notice-templates/<slug:code>/", views.EditWording.as_view(), name="wording"),
]
