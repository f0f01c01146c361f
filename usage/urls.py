from django.urls import path

from usage import views

app_name = "usage"
urlpatterns = [
    path("held-records/", views.Records.as_view(), name="held"),
    path("lines/<int:pk>/records/", views.Records.as_view(), name="records"),
]
